import { domainOf, foldAddress, type Label, splitAddress, traps, withoutTag } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { LocalDomain, Owner } from '../accounts/directory.ts'
import type { LearningMode } from '../accounts/learning-mode/learning-mode.ts'
import { correctionAt } from '../learning/corrections.ts'
import type { Skip } from '../scanning/outcome.ts'
import { isEnabled, resolveSection } from '../settings/layers.ts'
import { recipientsSection } from '../settings/sections.ts'
import { onTheWire, withoutNeedlessQuotes } from './paths.ts'
import { Reply } from './reply.ts'
import { type ReturnNeeds, resolveReturnAddress } from './return-addresses.ts'

/** An accepted recipient. */
export interface Destination {
  address: string
  deliverTo: string
  tenantId: string
  owner: Owner | undefined
  /** Why it is not analysed, if it is not. */
  skip: Skip | undefined
  /** Set for a correction address. */
  teaches?: Label
  isTrap?: boolean
  /** Set for a return address that Postern signed. */
  isReturn?: boolean
  /** Set once the Bouncer has decided to answer DATA with 550. */
  isDisowned?: boolean
}

interface Needs extends ReturnNeeds {
  learningMode: LearningMode
}

/** Old forms of routing, with which the mail server could be made to relay what Postern accepted. */
const ROUTED = /[%!"]/

/** `user+spamtest@` is scored, even from inside, and teaches nothing. */
export function isSpamTest(address: string): boolean {
  return /\+spamtest@/i.test(address)
}

async function findOwner(
  { directory }: Needs,
  address: string,
  domain: LocalDomain,
): Promise<{ owner: Owner; deliverTo: string } | undefined> {
  const folded = foldAddress(address)
  const exact = await directory.owner(folded)
  if (exact) return { owner: exact, deliverTo: exact.address === folded ? address : exact.address }
  const untagged = withoutTag(folded)
  const owner = untagged !== folded && !ROUTED.test(folded) ? await directory.owner(untagged) : undefined
  if (!owner || owner.tenantId !== domain.tenantId) return undefined
  const { local } = splitAddress(address)
  const account = splitAddress(owner.address)
  return {
    owner,
    deliverTo:
      owner.address === untagged
        ? address
        : `${account.local}${local.slice(local.indexOf('+'))}@${account.domain}`,
  }
}

async function isTrap({ layers }: Needs, address: string, tenantId: string): Promise<boolean> {
  const stack = await layers.layersOf({ tenantId })
  return (
    isEnabled(traps, stack) &&
    resolveSection(traps, stack)
      .addresses.map(foldAddress)
      .includes(withoutTag(foldAddress(address)))
  )
}

async function resolveLocal(needs: Needs, address: string, domain: LocalDomain): Promise<Destination> {
  const { tenantId } = domain
  if (domain.isSuspended)
    throw new Reply(451, '4.2.1 Mail for this domain is suspended; try again later', tenantId)
  const returned = await resolveReturnAddress(needs, address, domain)
  if (returned) return { ...returned, isReturn: true }
  const { unknown, rewriteAliases } = await needs.layers.read(recipientsSection, { tenantId })
  const to = (owner: Owner | undefined, deliverTo: string): Destination => {
    return {
      address,
      deliverTo,
      tenantId,
      owner,
      skip: owner?.type === AccountType.passthrough ? 'passed' : undefined,
    }
  }
  if (await isTrap(needs, address, tenantId)) {
    const master = await needs.directory.firstMaster(tenantId)
    return {
      ...to(master ? await needs.directory.owner(master) : undefined, master ?? address),
      isTrap: true,
    }
  }
  const found = await findOwner(needs, address, domain)
  if (found && found.owner.type !== AccountType.inactive)
    return to(found.owner, rewriteAliases ? found.deliverTo : address)

  // RFC 5321, 4.5.1: every domain has a postmaster.
  if (splitAddress(address).local.toLowerCase() === 'postmaster') {
    const master = await needs.directory.firstMaster(tenantId)
    return to(master ? await needs.directory.owner(master) : undefined, (rewriteAliases && master) || address)
  }
  if (!found && !ROUTED.test(address)) {
    if (unknown === 'pass') return { ...to(undefined, address), skip: 'passed' }
    if (unknown === 'learn' && (await needs.learningMode.learn(withoutTag(foldAddress(address)), domain))) {
      const learned = await findOwner(needs, address, domain)
      if (learned && learned.owner.type !== AccountType.inactive)
        return to(learned.owner, rewriteAliases ? learned.deliverTo : address)
    }
    const catchAll = unknown.includes('@') ? await needs.directory.owner(foldAddress(unknown)) : undefined
    if (catchAll?.tenantId === tenantId && catchAll.type !== AccountType.inactive)
      return to(catchAll, catchAll.address)
  }
  throw new Reply(550, '5.1.1 There is no such user here', tenantId)
}

/** `relayTenant` is the tenant whose relay range holds the client. */
export async function resolveRecipient(
  needs: Needs,
  typed: string,
  relayTenant: string | undefined,
  isLocal: boolean,
): Promise<Destination> {
  const firstDomain = typed.includes('@') ? undefined : await needs.directory.firstDomain()
  const address = firstDomain ? `${typed}@${firstDomain}` : onTheWire(withoutNeedlessQuotes(typed))
  const domain = await needs.directory.domain(domainOf(address))
  if (domain) {
    const { tenantId } = domain
    const teaches = await correctionAt(
      needs.layers,
      tenantId,
      address,
      tenantId === relayTenant || (isLocal && !relayTenant),
    )
    // Without its tag, so that the password is not stored.
    if (teaches)
      return {
        address: withoutTag(address),
        deliverTo: '',
        tenantId,
        owner: undefined,
        skip: 'learned',
        teaches,
      }
    const destination = await resolveLocal(needs, address, domain)
    return tenantId === relayTenant && !destination.isTrap && !destination.isReturn && !isSpamTest(address)
      ? { ...destination, skip: 'relayed' }
      : destination
  }
  if (!relayTenant || !address.includes('@'))
    throw new Reply(550, '5.7.1 Relaying denied: this is not one of our domains')
  return { address, deliverTo: address, tenantId: relayTenant, owner: undefined, skip: 'relayed' }
}
