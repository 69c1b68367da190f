import { domainOf, isAddress, type Message } from '@postern/analyzers'
import { type ListAction, rightsOf } from '@postern/shared'
import { Forbidden, InputError, messageOf } from '../errors.ts'
import type { Services } from '../services.ts'
import { findList } from '../settings/catalogue.ts'
import type { Scope } from '../settings/layers.ts'
import { requireUnlocked } from '../settings/locks.ts'
import type { Viewer } from './scope.ts'

export type ListNeeds = Pick<Services, 'catalogue' | 'editor' | 'layers' | 'database'>

interface Addition {
  list: string
  /** The list that would contradict it. */
  opposite?: string
  /** Undefined when the message names nobody suitable. */
  entryFor(message: Message, ownAddress: string): string | undefined
}

const senderOf = ({ from }: Message): string | undefined =>
  isAddress(from.address) ? from.address : undefined
const senderDomainOf = (message: Message): string | undefined =>
  senderOf(message) && domainOf(message.from.address)
const addresseeOf = (message: Message, ownAddress: string): string | undefined =>
  message.mailboxes('to').find(({ address }) => isAddress(address) && address !== ownAddress)?.address

function mailingListOf(message: Message, ownAddress: string): string | undefined {
  const id = message.header('list-id')
  return id ? (/<([^<>]+)>/.exec(id)?.[1] ?? id.trim()) : addresseeOf(message, ownAddress)
}

const ADDITIONS: Record<ListAction, Addition> = {
  friend: { list: 'friends', opposite: 'spammers', entryFor: senderOf },
  'friend-domain': { list: 'friends', opposite: 'spammers', entryFor: senderDomainOf },
  spammer: { list: 'spammers', opposite: 'friends', entryFor: senderOf },
  'spammer-domain': { list: 'spammers', opposite: 'friends', entryFor: senderDomainOf },
  'mailing-list': { list: 'mailinglists', entryFor: mailingListOf },
  'to-list': { list: 'myaddresses', entryFor: addresseeOf },
}

/** Adds what a message names to a list of its recipient, and says what was added. */
export async function addToList(
  needs: ListNeeds,
  viewer: Viewer,
  { scope, address }: { scope: Scope; address: string },
  action: ListAction,
  message: Message,
): Promise<string> {
  const { editor, catalogue } = needs
  const { entryFor, ...names } = ADDITIONS[action]
  const list = findList(catalogue, names.list)
  if (viewer.kind === 'account' && !rightsOf(viewer.account.type).changeSettings)
    throw new Forbidden('Your account may not change lists')
  if (!scope.accountId) throw new InputError('This message belongs to no account, so it has no list to go in')
  await requireUnlocked(needs, { id: scope.accountId, tenantId: scope.tenantId ?? '' }, list.name)
  const text = entryFor(message, address)
  // The sender wrote this text: as a pattern it could befriend everyone.
  if (!text || /\*|^[@.]|=\s*trust$/i.test(text))
    throw new InputError(`The message names nothing that can go in ${list.title}`)
  let key: string
  try {
    key = list.kind.parse(text).key
  } catch (error) {
    throw new InputError(messageOf(error))
  }
  if (!(await editor.entries(scope, list)).has(key)) await editor.add(scope, list, [{ key, value: '' }])
  const opposite = names.opposite && findList(catalogue, names.opposite)
  if (opposite && (await editor.entries(scope, opposite)).get(key)?.layer === 'user')
    await editor.remove(scope, opposite, [key])
  return `${key} is in ${list.title}.`
}
