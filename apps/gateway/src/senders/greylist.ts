import { type Envelope, foldAddress, organisationOf, parseRange } from '@postern/analyzers'
import type { Scanner } from '../scanning/pool.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { scanningSection } from '../settings/sections.ts'
import type { Destination } from '../smtp/recipients.ts'
import { Reply } from '../smtp/reply.ts'
import { greylistSection } from './sections.ts'
import type { SenderState } from './state.ts'

export interface GreylistNeeds {
  layers: LayerStore
  state: SenderState
  scanner: Scanner
  hasDns: boolean
}

/** What is known at RCPT: the envelope sender stands in for the From header. */
async function lookAhead(
  { layers, scanner, hasDns }: GreylistNeeds,
  envelope: Envelope,
  { tenantId, owner }: Destination,
): Promise<{ provenDomain: string | undefined; isExempt: boolean }> {
  const { deadlineSeconds, dnsSeconds } = await layers.read(scanningSection, {})
  const { authentication, outcomes } = await scanner.scan({
    raw: Buffer.from(`From: <${envelope.sender}>\r\n\r\n`),
    envelope,
    addressees: [{ layers: await layers.layersOf({ tenantId, accountId: owner?.id }) }],
    only: ['friends', 'client', 'blacklists'],
    hostname: envelope.serverName,
    deadlineSeconds,
    ...(hasDns && { dnsSeconds }),
  })
  const provenDomain =
    authentication?.spf.result === 'pass' ? organisationOf(authentication.spf.domain) : undefined
  const findings = outcomes[0]?.findings ?? []
  const isExempt = findings.some(({ code, points }) =>
    code === 'friend' ? provenDomain !== undefined : points < 0,
  )
  return { provenDomain, isExempt }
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
  const { provenDomain, isExempt } = await lookAhead(needs, envelope, destination)
  if (isExempt) return

  // A large sender retries from another of its addresses, often in another network.
  const client = envelope.client.address
  const origin = provenDomain ?? parseRange(`${client}/${client.includes(':') ? 64 : 24}`)
  const retried = { tenantId, kind: 'retried', key: origin } as const
  if (!(await state.find(retried))) {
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
