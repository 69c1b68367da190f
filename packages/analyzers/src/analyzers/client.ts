import { defineAnalyzer, type Raised, type Scan } from '../contract/analyzer.ts'
import type { Dns } from '../contract/ports.ts'
import { raiseWhere } from '../contract/raise.ts'
import { type List, type ListHit, pointsOf } from '../lists/list.ts'
import { patternList, rangeList } from '../lists/network-lists.ts'
import { domainOf, organisationOf } from '../names/addresses.ts'
import { parseIp } from '../names/ranges.ts'
import { outsideEnvelope, unanswered } from '../sender/outside.ts'
import { reverseNameOf } from '../sender/reverse-name.ts'
import { links } from './links/links.ts'

const MOST_DOMAINS = 20
const DYNAMIC_WORD =
  /(^|[.\d-])(dyn(amic|ip)?|dhcp|dial(up|in)?|[ax]?dsl|ppp(oe)?|pool|cable|broadband|cpe|cust(omer)?|client|res|cgnat)([.\d-]|$)/
const SERVER_WORD = /(^|[.-])(static|mail|smtp|mx|mta|relay|out(bound)?)/

/** The name that a provider gives a subscriber's line: the address again, or a number with a word such as "dsl". */
function looksDynamic(name: string, address: string): boolean {
  const host = name.slice(0, -organisationOf(name).length)
  const numbers = host.match(/\d+/g)?.map(Number) ?? []
  const repeatsAddress =
    address.includes('.') &&
    address.split('.').every((octet) => numbers.includes(Number(octet))) &&
    numbers.length >= 4
  return !SERVER_WORD.test(host) && (repeatsAddress || (numbers.length > 0 && DYNAMIC_WORD.test(host)))
}

async function resolvingInto(
  ranges: List<string>,
  dns: Dns,
  { message, envelope }: Scan,
  disregard: List<string>,
): Promise<Raised<'resolves-into-range'>[]> {
  const named = [
    envelope?.sender ?? '',
    message.from.address,
    message.mailboxes('reply-to')[0]?.address ?? '',
  ].map(domainOf)
  const hosts = [...new Set([...named, ...message.links.map((link) => link.host)])].filter(
    (host) => host && disregard.find(host).length === 0,
  )
  const checks = hosts.slice(0, MOST_DOMAINS).map(async (host) => {
    const literal = parseIp(host.replace(/^\[|\]$/g, ''))?.toString()
    const addresses = literal
      ? [literal]
      : (await Promise.all([dns(host, 'A'), dns(host, 'AAAA')])).flatMap((answer) => answer.records)
    return addresses.flatMap(ranges.find).map((hit) => ({ host, hit }))
  })
  const [first] = (await Promise.all(checks)).flat()
  return first
    ? [
        {
          code: 'resolves-into-range',
          points: pointsOf(first.hit),
          detail: `${first.host} is in the blocked range ${first.hit.key}.`,
        },
      ]
    : []
}

export const client = defineAnalyzer({
  id: 'client',
  title: 'Client',
  help: 'Looks at the machine that hands the message over.',
  stage: 'connection',
  uses: ['links'],
  settings: {},
  lists: {
    clientranges: {
      title: 'Client ranges',
      help: 'Points by the client’s address; the narrowest range counts. Negative points also skip greylisting.',
      kind: rangeList,
    },
    clienthosts: {
      title: 'Client hosts',
      help: 'Points by the client’s reverse name. Negative ones need a name that resolves back.',
      kind: patternList,
    },
    blockedranges: {
      title: 'Blocked ranges',
      help: 'Points when a sender’s or a link’s domain resolves into one. Those domains are looked up only while it has entries.',
      kind: rangeList,
    },
  },
  findings: {
    'no-reverse-name': { points: 35, help: 'The client’s address has no name.' },
    'unconfirmed-name': { points: 25, help: 'The client’s name does not resolve back to its address.' },
    'dynamic-name': { points: 50, help: 'The client’s name is that of a subscriber’s line.' },
    'early-talker': { points: 100, help: 'The client talked before the greeting.' },
    'listed-range': { points: 100, help: 'The client is in a listed range.' },
    'listed-host': { points: 100, help: 'The client’s name matches a listed pattern.' },
    'resolves-into-range': {
      points: 200,
      help: 'A sender’s or a link’s domain resolves into a blocked range.',
    },
  },
  async analyze(context) {
    const {
      lists,
      ports: { dns },
    } = context
    const envelope = outsideEnvelope(context)
    if (!envelope) return []
    const { address, talkedEarly } = envelope.client
    const [reverse, resolving] = await Promise.all([
      dns && reverseNameOf(dns, address),
      dns && !lists.blockedranges.isEmpty
        ? resolvingInto(lists.blockedranges, dns, context, context.configurationOf(links).lists.disregard)
        : [],
    ])
    const narrowest = lists.clientranges
      .find(address)
      .sort((a, b) => Number(b.key.split('/')[1]) - Number(a.key.split('/')[1]))[0]
    const host = reverse?.name
      ? lists.clienthosts
          .find(reverse.name)
          .find((hit) => reverse.status === 'confirmed' || (pointsOf(hit) ?? 0) >= 0)
      : undefined
    const listed = <Code extends string>(code: Code, hit: ListHit | undefined): Raised<Code>[] =>
      hit ? [{ code, points: pointsOf(hit), detail: `The sending server matches the entry ${hit.key}.` }] : []
    return [
      ...raiseWhere({
        'no-reverse-name': reverse?.status === 'none' && `The sending server ${address} has no name.`,
        'unconfirmed-name':
          reverse?.status === 'unconfirmed' &&
          `The sending server’s name ${reverse.name} does not lead back to it.`,
        'dynamic-name':
          reverse?.name &&
          looksDynamic(reverse.name, address) &&
          `The sending server ${reverse.name} looks like a home connection.`,
        'early-talker': talkedEarly && 'The sending server did not wait for the greeting.',
      }),
      ...listed('listed-range', narrowest),
      ...listed('listed-host', host),
      ...resolving,
      ...(reverse?.status === 'failed' ? [unanswered('the sending server’s name')] : []),
    ]
  },
})
