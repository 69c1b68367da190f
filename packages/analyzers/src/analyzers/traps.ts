import { z } from 'zod'
import { type Context, defineAnalyzer, type Memory } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import { setting } from '../contract/settings.ts'
import senders from '../data/senders.json' with { type: 'json' }
import { addressList } from '../lists/address-list.ts'
import type { List } from '../lists/list.ts'
import type { Link } from '../message/links.ts'
import { domainOf, foldAddress, isAddress, sameOrganisation } from '../names/addresses.ts'
import { nameOfDomain } from '../names/look-alikes.ts'
import { authenticate } from '../sender/authentication.ts'
import { clientKey } from '../sender/outside.ts'
import { isSenderProven, provenDomains } from '../sender/proof.ts'
import { reverseNameOf } from '../sender/reverse-name.ts'
import { searchable } from '../text/searchable.ts'
import { headers } from './headers/headers.ts'
import { ownsDomain } from './impersonation/brands.ts'
import { impersonation } from './impersonation/impersonation.ts'
import { links } from './links/links.ts'

type TrapContext = Pick<
  Context,
  'message' | 'envelope' | 'ports' | 'recipient' | 'organisation' | 'configurationOf'
>

const MOST_LINKS = 30
const linkKey = (link: Link): string => `link ${link.host.replace(/^www\./, '')}`

/** Spam borrows links to honest sites, which must not be listed for it. */
function isListable(
  { configurationOf, organisation }: TrapContext,
  shared: List<string>,
  { host }: Link,
): boolean {
  const { disregard, clicktrackers, shorteners, freehosts } = configurationOf(links).lists
  const isOwn = organisation?.domains.some((domain) => sameOrganisation(domain, host))
  const isBrand = configurationOf(impersonation)
    .lists.brands.find(searchable(nameOfDomain(host)))
    .some((brand) => ownsDomain(brand, host))
  const isService =
    [disregard, clicktrackers, shorteners, shared].some((list) => list.find(host).length > 0) ||
    freehosts.find(host).some((hit) => hit.key === host)
  return !isOwn && !isBrand && !isService
}

/** False for a colleague who forwards spam, and for a provider whose servers carry everyone's mail. */
async function isClientToBlame(context: TrapContext, shared: List<string>): Promise<boolean> {
  const { envelope, recipient, organisation, ports } = context
  if (!envelope || envelope.client.isLocal || recipient?.isFromOwnRelay) return false
  const [results, reverse] = await Promise.all([
    authenticate(context),
    ports.dns && reverseNameOf(ports.dns, envelope.client.address),
  ])
  const isColleague =
    organisation?.domains.includes(domainOf(envelope.sender)) && isSenderProven(results, envelope.sender)
  const names = [
    ...(results ? provenDomains(results) : []),
    ...(reverse?.status === 'confirmed' ? [reverse.name] : []),
  ]
  const isShared = names.some((name) =>
    [shared, context.configurationOf(headers).lists.freemail].some((list) => list.find(name).length > 0),
  )
  return !isColleague && !isShared && reverse?.status !== 'failed'
}

async function lessonsOf(context: TrapContext, shared: List<string>): Promise<Memory[]> {
  const { message, envelope } = context
  // A bounce only shows that someone forged the trap's address.
  if (!envelope?.sender || message.structure.root.type === 'multipart/report') return []
  const linkKeys = new Set(message.links.filter((link) => isListable(context, shared, link)).map(linkKey))
  const keys = [
    ...((await isClientToBlame(context, shared)) ? [clientKey(envelope.client.address)] : []),
    ...[...linkKeys].slice(0, MOST_LINKS),
  ]
  return keys.map((key) => ({ kind: 'traps', key }))
}

export const traps = defineAnalyzer({
  id: 'traps',
  title: 'Spam traps',
  help: 'Learns from mail to addresses that nobody uses. One organisation’s traps never affect another’s mail.',
  stage: 'envelope',
  layer: 'tenant',
  readsRecipient: true,
  uses: ['links', 'headers', 'impersonation'],
  settings: {
    addresses: setting(
      z.array(z.string().refine((address) => isAddress(foldAddress(address)), 'use an address')).default([]),
      'Trap addresses',
      'In your own domains. Their mail is accepted, and jailed for the first master.',
    ),
    days: setting(
      z.number().min(0.01).max(365).default(7),
      'Days on the list',
      'How long a trapped client or link host is remembered.',
    ),
  },
  lists: {
    sharedsenders: {
      title: 'Shared senders',
      help: 'Large providers and sites, whose servers and links are never listed.',
      kind: addressList,
      shipped: senders.shared,
    },
  },
  findings: {
    trapped: { points: 1000, help: 'It was sent to a trap.' },
    'also-trapped': { points: 150, help: 'The same message was also sent to a trap.' },
    'trapped-client': { points: 110, help: 'The client has lately sent mail to a trap.' },
    'trapped-link': { points: 130, help: 'It links to a host that trapped mail linked to.' },
  },
  async analyze(context) {
    const { message, envelope, recipient, organisation, settings, lists, ports } = context
    if (!envelope || !organisation || settings.addresses.length === 0) return []
    if (recipient?.trap === 'this') {
      return [
        {
          code: 'trapped',
          ruling: 'hold',
          detail: `It was sent to the spam trap ${recipient.address}.`,
          remember: await lessonsOf(context, lists.sharedsenders),
        },
      ]
    }
    const own = clientKey(envelope.client.address)
    const { disregard } = context.configurationOf(links).lists
    const keys = [
      own,
      ...new Set(message.links.filter((link) => disregard.find(link.host).length === 0).map(linkKey)),
    ]
    const known = (await ports.recall?.(organisation.id, 'traps', keys)) ?? []
    const link = known.find(({ key }) => key !== own)
    return raiseWhere({
      'also-trapped': recipient?.trap === 'another' && 'It was also sent to a spam trap.',
      'trapped-client':
        !envelope.client.isLocal &&
        known.some(({ key }) => key === own) &&
        'The sending server has lately sent mail to a spam trap.',
      'trapped-link': link && `It links to ${link.key.replace('link ', '')}, as mail in a spam trap did.`,
    })
  },
})
