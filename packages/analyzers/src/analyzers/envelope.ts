import { z } from 'zod'
import { defineAnalyzer, quote, type Raised } from '../contract/analyzer.ts'
import type { Dns } from '../contract/ports.ts'
import { raiseWhere } from '../contract/raise.ts'
import { setting } from '../contract/settings.ts'
import { type ListHit, pointsOf } from '../lists/list.ts'
import { patternList } from '../lists/network-lists.ts'
import { foldAddress, foldDomain, isDomain, sameOrganisation } from '../names/addresses.ts'
import { parseIp } from '../names/ranges.ts'
import { outsideEnvelope, unanswered } from '../sender/outside.ts'
import { pointsAt, reverseNameOf } from '../sender/reverse-name.ts'

/** Undefined when DNS does not say. Large senders greet with one name from many addresses, so the same organisation will do. */
async function namesClient(dns: Dns, helo: string, address: string): Promise<boolean | undefined> {
  const [resolves, reverse] = await Promise.all([pointsAt(dns, helo, address), reverseNameOf(dns, address)])
  if (resolves || (reverse.status === 'confirmed' && sameOrganisation(reverse.name, helo))) return true
  return resolves === undefined || reverse.status === 'failed' ? undefined : false
}

function matched<Code extends string>(code: Code, what: string, hits: ListHit[]): Raised<Code>[] {
  return hits.map((hit) => ({
    code,
    points: pointsOf(hit),
    detail: `${what} matches the pattern ${hit.key}.`,
  }))
}

export const envelope = defineAnalyzer({
  id: 'envelope',
  title: 'HELO and envelope',
  help: 'Checks the name with which the client greets, and the sender that it gives.',
  stage: 'envelope',
  settings: {
    refuseNullSender: setting(
      z.boolean().default(false),
      'Refuse the null sender',
      'Answers 550 to MAIL FROM:<>, except for postmaster. Your users then get no bounces.',
      'tenant',
    ),
  },
  lists: {
    helopatterns: { title: 'HELO patterns', help: 'Points by the name in HELO or EHLO.', kind: patternList },
    senderpatterns: {
      title: 'Sender patterns',
      help: 'Points by the address in MAIL FROM.',
      kind: patternList,
    },
  },
  findings: {
    'own-name': { points: 70, help: 'The client greets with this gateway’s name or one of your domains.' },
    'bare-address': { points: 50, help: 'The client greets with an address without brackets.' },
    'invalid-name': { points: 30, help: 'The client’s greeting is not a full host name.' },
    mismatch: { points: 15, help: 'The client’s greeting names another machine.' },
    'helo-pattern': { points: 100, help: 'The greeting matches a listed pattern.' },
    'sender-pattern': { points: 100, help: 'The envelope sender matches a listed pattern.' },
  },
  async analyze(context) {
    const { lists, organisation, ports } = context
    const outside = outsideEnvelope(context)
    if (!outside) return []
    const { address } = outside.client
    const helo = foldDomain(outside.client.helo)
    const literal = parseIp(/^\[(?:ipv6:)?(.+)\]$/.exec(helo)?.[1] ?? '')?.toString()
    const isBare = parseIp(helo) !== undefined
    const isName = !isBare && isDomain(helo) && helo.includes('.')
    const isNamed = isName && ports.dns ? await namesClient(ports.dns, helo, address) : null
    // One of the tenant's own servers may honestly greet with its domain.
    const isOurs =
      isName &&
      (helo === outside.serverName ||
        (organisation?.domains.includes(helo) && isNamed !== true && isNamed !== undefined))
    const isMismatch = literal ? literal !== parseIp(address)?.toString() : isNamed === false && !isOurs
    return [
      ...raiseWhere({
        'own-name': isOurs && `The sending server greets with your own name, ${helo}.`,
        'bare-address': isBare && `The sending server greets with the bare address ${helo}.`,
        'invalid-name':
          !isName &&
          !isBare &&
          !literal &&
          `The sending server greets with ${quote(helo)}, which is not a host name.`,
        mismatch: isMismatch && `The sending server greets as ${quote(helo)}, which is another machine.`,
      }),
      ...matched('helo-pattern', 'Its greeting', lists.helopatterns.find(helo)),
      ...matched(
        'sender-pattern',
        'Its envelope sender',
        lists.senderpatterns.find(foldAddress(outside.sender)),
      ),
      ...(isNamed === undefined ? [unanswered('the sending server’s greeting')] : []),
    ]
  },
})
