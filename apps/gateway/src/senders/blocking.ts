import { InputError, NotFound } from '../errors.ts'
import type { Services } from '../services.ts'
import { findList } from '../settings/catalogue.ts'
import { atLine } from '../settings/text-file.ts'

/** Moves an entry of the tracking list to the tenant's Spammers. */
export async function blockSeen(
  { state, editor, catalogue }: Pick<Services, 'state' | 'editor' | 'catalogue'>,
  tenantId: string,
  key: string,
): Promise<void> {
  const slot = { tenantId, kind: 'seen', key: key.toLowerCase() } as const
  if (!(await state.find(slot))) throw new NotFound(`${key} is not on the tracking list`)
  // A stranger wrote it, and as a pattern it could block everyone.
  if (key.includes('*')) throw new InputError(`${key} would be read as a pattern. Block its domain instead.`)
  const list = findList(catalogue, 'spammers')
  await editor.add({ tenantId }, list, [atLine({ place: list.title, text: key }, list.kind.parse)])
  await state.forget(slot)
}
