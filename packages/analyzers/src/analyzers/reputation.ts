import { defineAnalyzer, type Scan } from '../contract/analyzer.ts'
import { domainOf, organisationOf, sameOrganisation } from '../names/addresses.ts'
import { authenticate } from '../sender/authentication.ts'
import { clientKey, outsideEnvelope } from '../sender/outside.ts'
import { provenDomains } from '../sender/proof.ts'

/** Fewer messages than this are no history. */
const LEAST_MESSAGES = 4.5
/** As if this many neutral messages had come first, so that a short history counts for little. */
const CAUTION = 10

/** What a message's history is kept under: its client, and its From domain if that is proven. */
export async function reputationKeys(scan: Scan): Promise<string[]> {
  const envelope = outsideEnvelope(scan)
  if (!envelope) return []
  const results = await authenticate(scan)
  const domain = domainOf(scan.message.from.address)
  const isProven = results && provenDomains(results).some((proven) => sameOrganisation(proven, domain))
  return [...(isProven ? [`domain ${organisationOf(domain)}`] : []), clientKey(envelope.client.address)]
}

export const reputation = defineAnalyzer({
  id: 'reputation',
  title: 'Reputation',
  help: 'Remembers what each client and proven domain has sent to your organisation, with a half-life of two weeks. It is worth at most half the spam threshold.',
  stage: 'connection',
  settings: {},
  findings: {
    poor: { points: 90, help: 'At most this, for a history of mostly spam.' },
    good: { points: -30, help: 'At most this, for a proven domain with a history of mostly good mail.' },
  },
  async analyze(context) {
    const { organisation, ports } = context
    if (!organisation || !ports.recall) return []
    const keys = await reputationKeys(context)
    const histories = await ports.recall(organisation.id, 'reputation', keys)
    // A proven domain says more than the address, which many senders may share.
    const [history] = keys.flatMap((key) =>
      histories.filter((each) => each.key === key && each.good + each.spam >= LEAST_MESSAGES),
    )
    if (!history) return []
    const { key, good, spam } = history
    const lean = (spam - good) / (spam + good + CAUTION)
    const detail = `Of the recent mail from this ${key.split(' ')[0] === 'domain' ? 'domain' : 'server'}, ${Math.round((100 * spam) / (spam + good))}% was spam.`
    // An address with a good past may be a provider's, and carry anyone's mail next.
    const isTelling = lean >= 0.2 || (lean <= -0.2 && key.startsWith('domain '))
    return !isTelling
      ? []
      : [{ code: lean > 0 ? 'poor' : 'good', times: Math.abs(lean), mostOfThreshold: 0.5, detail }]
  },
})
