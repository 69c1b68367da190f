import { z } from 'zod'
import { ABSTAINED, defineAnalyzer, type Envelope, type Raised } from '../../contract/analyzer.ts'
import type { Dns } from '../../contract/ports.ts'
import { pointsSchema, setting } from '../../contract/settings.ts'
import type { List } from '../../lists/list.ts'
import type { Message } from '../../message/message.ts'
import { domainOf, isDomain, organisationOf } from '../../names/addresses.ts'
import { isInternal } from '../../names/ranges.ts'
import { hopsOf } from '../../sender/hops.ts'
import { outsideEnvelope, unanswered } from '../../sender/outside.ts'
import { reversed } from '../../sender/reverse-name.ts'
import { links } from '../links/links.ts'
import { DNS_LIST_PRESETS, type Listing, lookUp, probe, type Zone, zoneSchema, zonesInUse } from './zones.ts'

type Code = 'listed' | 'allowed' | 'action' | 'suspended'

interface Subject {
  query: string
  /** As the report names it. */
  name: string
  /** The sender cannot choose it, so that it may earn credit and any code applies. */
  isClient: boolean
  isIpv6?: boolean
}

const MOST_EARLIER_HOPS = 3
const MOST_DOMAINS = 20

function serverAt(address: string, isClient: boolean): Subject {
  const name = `The ${isClient ? 'sending' : 'earlier'} server ${address}`
  return { query: reversed(address), name, isClient, isIpv6: address.includes(':') }
}

function addressesFor(zone: Zone, message: Message, { client }: Envelope): Subject[] {
  const hops = zone.earlierHops ? message.once(hopsOf).map((hop) => hop.address) : []
  // Behind a trusted relay the client is itself one of these hops, and those above it are our own.
  const earlier = hops
    .slice(hops.indexOf(client.address) + 1)
    .filter((address) => address !== client.address && !isInternal(address))
  return [
    serverAt(client.address, true),
    ...[...new Set(earlier)].slice(0, MOST_EARLIER_HOPS).map((address) => serverAt(address, false)),
  ]
}

function domainsOf(message: Message, { sender, client }: Envelope, disregard: List<string>): Subject[] {
  const hosts = [
    domainOf(sender),
    domainOf(message.from.address),
    client.helo,
    ...message.links.map((link) => link.host),
  ]
  const names = hosts
    .filter((host) => isDomain(host) && /\.[a-z]/.test(host) && disregard.find(host).length === 0)
    .map(organisationOf)
  return [...new Set(names)]
    .slice(0, MOST_DOMAINS)
    .map((domain) => ({ query: domain, name: `The domain ${domain}`, isClient: false }))
}

const weightOf = ({ action, points = 1 }: Listing): number => (action ? 1e9 : Math.abs(points))

/** A zone gives one finding, for its weightiest listing. */
async function consult(dns: Dns, zone: Zone, subjects: Subject[]): Promise<Raised<Code>[]> {
  const [health, answers] = await Promise.all([
    probe(
      dns,
      zone,
      subjects.some((subject) => subject.isIpv6),
    ),
    Promise.all(
      subjects.map(async (subject) => ({ subject, answer: await lookUp(dns, zone, subject.query) })),
    ),
  ])
  if (health === 'broken') {
    const detail = `The list ${zone.zone} names addresses that no list may, or refuses this resolver, so it is suspended.`
    return [{ code: 'suspended', detail, remember: [{ kind: 'suspended', key: zone.zone }] }]
  }
  const hits = answers.flatMap(({ subject, answer }) =>
    typeof answer === 'string'
      ? []
      : answer
          .filter(({ lastHopOnly, points = 0 }) => subject.isClient || (!lastHopOnly && points >= 0))
          .map((listing) => ({ subject, listing })),
  )
  const [hit] = hits.sort((a, b) => weightOf(b.listing) - weightOf(a.listing))
  // Without its probe, a zone that lists everyone looks the same.
  if (hit && health === 'unanswered') return [unanswered(`the list ${zone.zone}`)]
  if (hit) {
    const { points, action, record } = hit.listing
    const detail = `${hit.subject.name} is listed by ${zone.zone} (${record}).`
    return [
      action
        ? { code: 'action', ruling: 'action', action: { kind: action }, detail }
        : { code: (points ?? 0) < 0 ? 'allowed' : 'listed', points, detail },
    ]
  }
  if (answers.some(({ answer }) => answer === 'refused'))
    return [
      {
        code: ABSTAINED,
        detail: `The list ${zone.zone} answered with an error code, which gives no points.`,
      },
    ]
  return answers.some(({ answer }) => answer === 'failed') ? [unanswered(`the list ${zone.zone}`)] : []
}

export const blacklists = defineAnalyzer({
  id: 'blacklists',
  title: 'DNS lists',
  help: 'Asks block lists and allow lists about the client, and domain lists about links, senders and the greeting.',
  stage: 'connection',
  uses: ['links'],
  settings: {
    zones: setting(
      z.array(zoneSchema).max(30).default([]),
      'Zones',
      'Your own choice of lists. A zone and its points are enough; without codes, 127.0.0.2–99 is a listing.',
    ),
    presets: setting(
      z.array(z.enum(DNS_LIST_PRESETS.map((preset) => preset.name))).default([]),
      'Presets',
      `Of ${DNS_LIST_PRESETS.map((preset) => preset.name).join(', ')}. Most limit free use, so read their terms first.`,
    ),
    mostCredit: setting(
      pointsSchema.min(0).default(100),
      'Most credit',
      'Allow lists together take no more points off than this.',
    ),
  },
  findings: {
    listed: { points: 100, help: 'A block list names it; these points apply when the zone has none.' },
    allowed: { points: -20, help: 'An allow list names the client. The zone gives the points.' },
    action: { points: 10_000, help: 'A list whose action is to jail or drop names it.' },
    suspended: { points: 0, help: 'A zone fails its probe, and is not believed.' },
  },
  async analyze(context) {
    const {
      message,
      settings,
      ports: { dns },
    } = context
    const envelope = outsideEnvelope(context)
    if (!envelope || !dns) return []
    const { disregard } = context.configurationOf(links).lists
    const subjectsOf = (zone: Zone): Subject[] =>
      zone.kind === 'domain' ? domainsOf(message, envelope, disregard) : addressesFor(zone, message, envelope)
    const found = await Promise.all(zonesInUse(settings).map((zone) => consult(dns, zone, subjectsOf(zone))))
    let credit = settings.mostCredit
    return found.flat().map((finding) => {
      if (finding.code !== 'allowed') return finding
      const granted = Math.min(credit, -(finding.points ?? 0))
      credit -= granted
      return { ...finding, points: -granted }
    })
  },
})
