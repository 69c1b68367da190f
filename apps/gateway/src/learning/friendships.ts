import { autoFriends, domainOf, foldAddress, isAddress, userKey, withoutTag } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { Directory } from '../accounts/directory.ts'
import type { SenderState } from '../senders/state.ts'
import type { LayerStore } from '../settings/layer-store.ts'

export interface FriendshipNeeds {
  layers: LayerStore
  state: SenderState
  directory: Directory
}

export interface User {
  tenantId: string
  accountId: string
}

/** Long enough that a reply to a spammer years later does not befriend them. */
const UNFRIENDED_DAYS = 3650

/** The tenant's active account that a message from inside names as its sender. An account's own name may have a plus. */
export async function authorOf(
  { directory }: FriendshipNeeds,
  tenantId: string,
  sender: string,
): Promise<User | undefined> {
  const address = foldAddress(sender)
  const untagged = withoutTag(address)
  const owner =
    (await directory.owner(address)) ?? (untagged === address ? undefined : await directory.owner(untagged))
  if (owner?.tenantId !== tenantId || owner.type === AccountType.inactive) return undefined
  return { tenantId, accountId: owner.id }
}

/** Writing to someone does not undo a mark as spam; only `isDeliberate` does, as a release or a correction is. */
export async function befriend(
  { layers, state, directory }: FriendshipNeeds,
  user: User,
  address: string,
  isDeliberate: boolean,
): Promise<void> {
  const { tenantId, accountId } = user
  // One's own domains are what spam forges first.
  if (!isAddress(address) || (await directory.domain(domainOf(address)))?.tenantId === tenantId) return
  const key = userKey(accountId, address)
  if (isDeliberate) await state.forget({ tenantId, kind: 'unfriended', key })
  else if (await state.find({ tenantId, kind: 'unfriended', key })) return
  await state.count(
    { tenantId, kind: 'friends', key },
    (await layers.read(autoFriends, user)).days * 86_400,
    { renews: true },
  )
}

export async function unfriend(
  { state }: FriendshipNeeds,
  { tenantId, accountId }: User,
  address: string,
): Promise<void> {
  const key = userKey(accountId, address)
  await state.count({ tenantId, kind: 'unfriended', key }, UNFRIENDED_DAYS * 86_400, { renews: true })
  await state.forget({ tenantId, kind: 'friends', key })
}

export async function noteSent(
  { layers, state }: FriendshipNeeds,
  user: User,
  messageId: string,
): Promise<void> {
  await state.count(
    { tenantId: user.tenantId, kind: 'sent', key: userKey(user.accountId, messageId) },
    (await layers.read(autoFriends, user)).days * 86_400,
  )
}
