import { type Envelope, foldAddress, organisationOf, parseRange } from '@postern/analyzers'
import type { ScanResult } from '../scanning/job.ts'
import type { Scope } from '../settings/layers.ts'
import type { Destination } from '../smtp/recipients.ts'
import { Reply } from '../smtp/reply.ts'
import { type ScanNeeds, scanOffer } from '../smtp/scanning.ts'
import { greylistSection } from './sections.ts'
import type { SenderState } from './state.ts'

export interface GreylistNeeds extends ScanNeeds {
  state: SenderState
}

interface Standing {
  provenDomain: string | undefined
  hasCredit: boolean
}

/** By transaction and tenant, so that SPF and the allow lists are asked once for all recipients. */
const standings = new WeakMap<Envelope, Map<string, Standing>>()

/** What is known at RCPT: the envelope sender stands in for the From header. */
async function scanEnvelope(
  needs: ScanNeeds,
  envelope: Envelope,
  scope: Scope,
  only: string[],
): Promise<ScanResult> {
  const raw = Buffer.from(`From: <${envelope.sender}>\r\n\r\n`)
  const layers = await needs.layers.layersOf(scope)
  return scanOffer(needs, { raw, envelope, addressees: [{ layers }], only })
}

async function standingOf(needs: ScanNeeds, envelope: Envelope, tenantId: string): Promise<Standing> {
  const byTenant = standings.get(envelope) ?? new Map<string, Standing>()
  const known = byTenant.get(tenantId)
  if (known) return known
  const { authentication, outcomes } = await scanEnvelope(needs, envelope, { tenantId }, [
    'client',
    'blacklists',
  ])
  const standing = {
    provenDomain:
      authentication?.spf.result === 'pass' ? organisationOf(authentication.spf.domain) : undefined,
    hasCredit: outcomes[0]?.findings.some(({ points }) => points < 0) ?? false,
  }
  standings.set(envelope, byTenant.set(tenantId, standing))
  return standing
}

/** For a sender whom SPF has proven already, so it needs no DNS. */
async function isFriend(
  needs: ScanNeeds,
  envelope: Envelope,
  { tenantId, owner }: Destination,
): Promise<boolean> {
  const scope = { tenantId, accountId: owner?.id }
  const { outcomes } = await scanEnvelope({ ...needs, hasDns: false }, envelope, scope, ['friends'])
  return outcomes[0]?.findings.some(({ code }) => code === 'friend') ?? false
}

/** Throws 451 for a triplet that is new, or that came back too soon. */
export async function checkGreylist(
  needs: GreylistNeeds,
  envelope: Envelope,
  destination: Destination,
): Promise<void> {
  const { layers, state } = needs
  const { tenantId, owner, address, skip, isTrap } = destination
  const { enabled, delaySeconds, retryHours, rememberDays } = await layers.read(greylistSection, {
    tenantId,
    accountId: owner?.setsGreylisting ? owner.id : undefined,
  })
  if (!enabled || skip || isTrap) return
  const { provenDomain, hasCredit } = await standingOf(needs, envelope, tenantId)
  if (hasCredit) return

  // A large sender retries from another of its addresses, often in another network.
  const client = envelope.client.address
  const origin = provenDomain ?? parseRange(`${client}/${client.includes(':') ? 64 : 24}`)
  const retried = { tenantId, kind: 'retried', key: origin } as const
  if (!(await state.find(retried))) {
    if (provenDomain && (await isFriend(needs, envelope, destination))) return
    const key = `${origin} <${foldAddress(envelope.sender)}> <${foldAddress(address)}>`
    const { count, firstAt, lastAt } = await state.count(
      { tenantId, kind: 'greylist', key },
      retryHours * 3600,
    )
    const wait = Math.ceil(delaySeconds - (lastAt.getTime() - firstAt.getTime()) / 1000)
    if (count === 1 || wait > 0)
      throw new Reply(451, `4.7.1 Greylisted; try again in ${Math.max(wait, 1)} seconds`, tenantId)
  }
  await state.count(retried, rememberDays * 86_400, { renews: true })
}
