import { BUILT_IN_ANALYZERS } from '@postern/analyzers'
import { startDeadline } from '../../src/scanning/patterns.ts'
import { extendProfile, shippedProfile } from '../../src/scanning/profile.ts'
import { scanMessage } from '../../src/scanning/run-job.ts'
import { createCatalogue } from '../../src/settings/catalogue.ts'
import { letter } from './smtp-client.js'

export const catalogue = createCatalogue(BUILT_IN_ANALYZERS)
const shipped = shippedProfile(catalogue)

/** `lists` holds lines as in a file; a line that starts with `-` hides an inherited entry. */
export function layer(name, { settings = {}, lists = {}, ...rest } = {}) {
  const entryOf = (list, line) => {
    const { kind } = catalogue.lists.get(list)
    if (line.startsWith('-')) return [kind.keyOf?.(line.slice(1)) ?? kind.parse(line.slice(1)).key, null]
    const { key, value } = kind.parse(line)
    return [key, value]
  }
  const parsed = Object.entries(lists).map(([list, lines]) => [
    list,
    new Map(lines.map((line) => entryOf(list, line))),
  ])
  return { name, version: name, values: settings, lists: new Map(parsed), ...rest }
}

/** DNS from a plain object, shaped like the zone of the test DNS server. */
export function dnsFrom(zone) {
  return async (name, type) => {
    const entry = Object.hasOwn(zone, name) ? zone[name] : undefined
    const records = typeof entry === 'string' ? entry : (entry?.[type] ?? [])
    if (typeof records === 'string') return { status: 'failed', records: [] }
    if (records.length === 0) return { status: entry ? 'no-records' : 'no-name', records }
    return { status: 'found', records: type === 'TXT' ? records.map((record) => [record]) : records }
  }
}

/** Scans in this thread for ann@example.org, and returns her outcome. `settings` and `lists` are her own layer. */
export async function scan({
  raw,
  settings,
  lists,
  tenant,
  zone,
  ports,
  sender = 'sender@example.net',
  client,
  trap,
  trusted,
  skip,
  ...content
} = {}) {
  const organisation = { id: 'tenant', domains: ['example.org'] }
  const layers = [layer('tenant', { ...tenant, organisation }), layer('user', { settings, lists })]
  const profile = layers.reduce((above, each) => extendProfile(catalogue, above, each), shipped)
  const request = {
    raw: Buffer.from(raw ?? letter(content)),
    envelope: {
      sender,
      client: { address: '192.0.2.1', helo: 'mail.example.net', ...client },
      serverName: 'mx.example.org',
      receivedAt: Date.now(),
    },
    addressees: [
      {
        layers,
        skip,
        recipient: {
          address: 'ann@example.org',
          ownAddresses: ['ann@example.org', 'sales@example.org'],
          accountId: 'ann',
          trap,
        },
      },
    ],
    trusted,
    hostname: 'mx.example.org',
    deadlineSeconds: 10,
    dnsSeconds: zone && 5,
  }
  const tools = {
    guard: async (_analyzer, run) => run(),
    profiles: [profile],
    dns: zone && dnsFrom(zone),
    ports: { startDeadline, ...ports },
  }
  const { outcomes, ...rest } = await scanMessage(request, tools)
  const [outcome] = outcomes
  const codesOf = (analyzer) =>
    outcome.findings.filter((finding) => finding.analyzer === analyzer).map((finding) => finding.code)
  return { ...rest, ...outcome, raw: request.raw, codesOf }
}
