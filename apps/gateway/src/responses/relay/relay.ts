import { rightsOf } from '@postern/shared'
import { InputError } from '../../errors.ts'
import type { Entry } from '../../jail/entries.ts'
import { readOriginal } from '../../jail/reading.ts'
import { safePatchOf } from '../../jail/safe-copy.ts'
import type { Viewer } from '../../jail/scope.ts'
import { isOn, resolveSection } from '../../settings/layers.ts'
import type { FollowUp } from '../follow-ups.ts'
import { relayAddressOf } from './address.ts'
import { type CopyNeeds, queueCopy, UNSAFE } from './copies.ts'
import { relaySection } from './section.ts'

export const relayFollowUp: FollowUp = {
  isWanted(layers, { verdict, score, action, needsMaster }, { owner, isTrap }) {
    if (!isOn('relay.enabled', layers) || !isOn('relay.allowed', layers)) return false
    if (!owner || isTrap || needsMaster || verdict === 'trash') return false
    // A copy of held mail is as good as a release.
    if (action !== 'delivered' && action !== 'tagged' && !rightsOf(owner.type).useJail) return false
    const { mail, lowest, highest } = resolveSection(relaySection, layers)
    return mail === 'range' ? score >= lowest && score <= highest : mail === verdict
  },

  async run(needs, entry, { tx, patch }) {
    const { accountId: id, tenantId, messageId } = entry
    const to = id && (await relayAddressOf(needs, { id, tenantId }))
    if (!to) return
    const reason = await queueCopy(needs, tx, entry, { to, patch })
    if (reason) needs.log.info({ id: messageId, to, reason }, 'not relayed')
  },
}

/** To the relay address of whoever asks; from the command line, to that of the jail's owner. */
export async function relayFromJail(needs: CopyNeeds, viewer: Viewer, entry: Entry): Promise<string> {
  const id = viewer.kind === 'account' ? viewer.account.id : entry.accountId
  const to = id && (await relayAddressOf(needs, { id, tenantId: entry.tenantId }))
  if (!to)
    throw new InputError(
      'There is no relay address that has confirmed and is allowed. See Relay in the settings.',
    )
  await readOriginal(needs, viewer, entry, 'relay')
  // Before the transaction, so that no connection is held during a scan.
  const patch = (await safePatchOf(needs, entry))?.patch
  if (!patch) throw new InputError(UNSAFE)
  const reason = await needs.database.transaction((tx) => queueCopy(needs, tx, entry, { to, patch }))
  if (reason) throw new InputError(reason)
  return `A copy is on its way to ${to}.`
}
