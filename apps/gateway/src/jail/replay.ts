import { type Client, foldAddress, type Recipient } from '@postern/analyzers'
import type { Finding } from '@postern/shared'
import type { Recipient as Entry } from '../database/generated/client.ts'
import { NotFound } from '../errors.ts'
import type { Outcome } from '../scanning/outcome.ts'
import { createScanPool, type Scanner, type ScanPool } from '../scanning/pool.ts'
import type { Recording } from '../scanning/recording.ts'
import type { Services } from '../services.ts'
import type { Layer } from '../settings/layers.ts'
import { scanningSection } from '../settings/sections.ts'
import { readHostname } from '../smtp/policy.ts'
import { decompress } from './contents.ts'

export interface ReplayNeeds extends Pick<Services, 'database' | 'layers'> {
  scanner: Scanner
}

export interface ReplayOptions {
  /** Threads cache layers by `version`, so a changed layer needs a new one. */
  change?(layers: readonly Layer[]): readonly Layer[]
  /** Run just these analyzers. */
  only?: readonly string[]
}

export type ReplayedEntry = Pick<Entry, 'messageId' | 'tenantId' | 'accountId' | 'address' | 'findings'>

/** One outcome for each set of options, from one reading of the message. It stores and teaches nothing. */
export async function replayEach(
  { database: { prisma }, layers, scanner }: ReplayNeeds,
  { messageId, tenantId, accountId, address, ...entry }: ReplayedEntry,
  changes: readonly ReplayOptions['change'][],
  only?: readonly string[],
): Promise<Outcome[]> {
  const content = await prisma.content.findUnique({ where: { messageId }, include: { message: true } })
  if (!content) throw new NotFound('The message is no longer stored')
  const { message } = content
  // Both were written by the intake.
  const facts = JSON.parse(content.facts) as { client?: Client; dns?: Recording['dns'] }
  const findings = entry.findings as Finding[]
  const has = (code: string): boolean => findings.some((each) => `${each.analyzer}.${each.code}` === code)
  const trap = has('traps.trapped') ? 'this' : has('traps.also-trapped') ? 'another' : undefined
  const owner =
    accountId && trap !== 'this'
      ? await prisma.account.findUnique({ where: { id: accountId }, include: { aliases: true } })
      : null
  const recipient: Recipient = {
    address: foldAddress(address),
    ownAddresses: owner
      ? [owner.address, ...owner.aliases.map((alias) => alias.address)]
      : [foldAddress(address)],
    accountId: owner?.id,
    trap,
    isTest: true,
  }
  const inForce = await layers.layersOf({ tenantId, accountId: owner?.id })
  const { deadlineSeconds, dnsSeconds } = await layers.read(scanningSection, {})
  const hostname = await readHostname(layers)
  const dns = facts.dns ?? {}
  const { outcomes } = await scanner.scan({
    raw: await decompress(content.compressed),
    envelope: {
      sender: message.sender,
      client: facts.client ?? { address: message.client, helo: message.helo },
      serverName: hostname,
      receivedAt: message.receivedAt.getTime(),
    },
    addressees: changes.map((change) => ({ layers: change?.(inForce) ?? inForce, recipient })),
    recording: { dns, findings },
    hostname,
    deadlineSeconds,
    ...(Object.keys(dns).length > 0 && { dnsSeconds }),
    ...(only && { only }),
  })
  return outcomes
}

/** Scans a stored message again: with today's settings and models, and what the outside world said when it came. */
export async function replay(
  needs: ReplayNeeds,
  entry: ReplayedEntry,
  { change, only }: ReplayOptions = {},
): Promise<Outcome> {
  const [outcome] = await replayEach(needs, entry, [change], only)
  if (!outcome) throw new Error('The scan gave no outcome')
  return outcome
}

/** For a command, which has no gateway's threads to use. */
export async function withReplayScanner<Result>(
  { catalogue, environment, state, models }: Services,
  work: (scanner: ScanPool) => Promise<Result>,
): Promise<Result> {
  const services = { recall: state.recall, models }
  const scanner = createScanPool({ catalogue, plugins: environment.plugins, size: 1, services })
  try {
    return await work(scanner)
  } finally {
    await scanner.close()
  }
}
