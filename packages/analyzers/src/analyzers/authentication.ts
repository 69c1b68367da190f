import { defineAnalyzer, type Raised } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import senders from '../data/senders.json' with { type: 'json' }
import { addressList } from '../lists/address-list.ts'
import { domainOf, sameOrganisation } from '../names/addresses.ts'
import { type Authentication, authenticate } from '../sender/authentication.ts'
import { outsideEnvelope, unanswered } from '../sender/outside.ts'
import { isVouchedFor, provenDomains } from '../sender/proof.ts'
import { reverseNameOf } from '../sender/reverse-name.ts'

const FINDINGS = {
  'spf-pass': { points: 0, help: 'The client may send for the envelope sender’s domain.' },
  'spf-fail': { points: 70, help: 'The domain forbids this client, and no signature makes up for it.' },
  'spf-softfail': { points: 30, help: 'The domain doubts this client, and no signature makes up for it.' },
  'spf-invalid': { points: 10, help: 'The domain’s SPF record is broken.' },
  'dkim-pass': { points: 0, help: 'A signature verifies.' },
  'dkim-fail': { points: 20, help: 'It is signed, and no signature verifies.' },
  'dmarc-pass': { points: 0, help: 'The From domain is proven.' },
  'dmarc-reject': { points: 300, help: 'DMARC fails, and the domain asks for such mail to be refused.' },
  'dmarc-quarantine': { points: 200, help: 'DMARC fails, and the domain asks for such mail to be held.' },
  'dmarc-fail': { points: 25, help: 'DMARC fails, and the domain asks for nothing.' },
  'arc-trusted': { points: 0, help: 'A trusted forwarder vouches for the sender, so failures do not count.' },
  'own-domain': { points: 80, help: 'It claims one of your own domains, from outside and unproven.' },
  'often-forged': {
    points: 90,
    help: 'It claims an often-forged domain, with neither proof nor a matching reverse name.',
  },
}
type Code = keyof typeof FINDINGS

function passes({ spf, dkim, dmarc }: Authentication): Raised<Code>[] {
  const signers = [
    ...new Set(dkim.filter((signature) => signature.result === 'pass').map((signature) => signature.domain)),
  ]
  return raiseWhere({
    'spf-pass': spf.result === 'pass' && `SPF shows that it comes from a server of ${spf.domain}.`,
    'dkim-pass': signers.length > 0 && `It carries a valid signature of ${signers.join(', ')}.`,
    'dmarc-pass': dmarc.result === 'pass' && `DMARC proves that it is from ${dmarc.domain}.`,
  })
}

function dmarcFailure({ result, domain, policy, percent }: Authentication['dmarc']): Raised<Code>[] {
  if (result !== 'fail') return []
  const detail = `Nothing proves that it is from ${domain}`
  // A domain that is still trying its policy out applies it to a share of its mail, and gets that share of the points.
  const times = Math.min(100, Math.max(0, percent)) / 100
  if (policy === 'reject')
    return [{ code: 'dmarc-reject', times, detail: `${detail}, which asks for such mail to be refused.` }]
  if (policy === 'quarantine')
    return [{ code: 'dmarc-quarantine', times, detail: `${detail}, which asks for such mail to be held.` }]
  return [{ code: 'dmarc-fail', detail: `${detail}.` }]
}

function failures({ spf, dkim, dmarc }: Authentication, isProven: boolean): Raised<Code>[] {
  // Forwarding breaks SPF and lists break signatures, so neither counts once the author is proven.
  const counts = !isProven
  return [
    ...dmarcFailure(dmarc),
    ...raiseWhere({
      'spf-fail':
        counts && spf.result === 'fail' && `${spf.domain} says that this server may not send its mail.`,
      'spf-softfail':
        counts &&
        spf.result === 'softfail' &&
        `${spf.domain} says that this server is probably not one of its own.`,
      'spf-invalid': counts && spf.result === 'permerror' && `The SPF record of ${spf.domain} is broken.`,
      'dkim-fail':
        counts &&
        dkim.length > 0 &&
        dkim.every(({ result }) => result !== 'pass' && result !== 'temperror') &&
        'Its signature does not verify.',
    }),
  ]
}

export const authentication = defineAnalyzer({
  id: 'authentication',
  title: 'SPF, DKIM, DMARC and ARC',
  help: 'Checks that mail comes from the domain that it claims.',
  stage: 'envelope',
  settings: {},
  lists: {
    arcsealers: {
      title: 'Trusted ARC sealers',
      help: 'Forwarders whose word on a sender’s proof is believed.',
      kind: addressList,
      layer: 'tenant',
    },
    oftenforged: {
      title: 'Often-forged domains',
      help: 'Their mail must be proven, or come from a host of that domain.',
      kind: addressList,
      shipped: senders.oftenForged,
    },
  },
  findings: FINDINGS,
  async analyze(context) {
    const { message, lists, organisation, ports } = context
    const envelope = outsideEnvelope(context)
    const results = envelope && (await authenticate(context))
    if (!envelope || !results || !ports.dns) return []
    const domain = domainOf(message.from.address)
    const isProven = provenDomains(results).some((proven) => sameOrganisation(proven, domain))
    const isSealed =
      (!isProven || results.dmarc.result === 'fail') &&
      isVouchedFor(results, domain, (sealer) => lists.arcsealers.find(sealer).length > 0)
    if (isSealed)
      return [
        ...passes(results),
        {
          code: 'arc-trusted',
          detail: `The trusted forwarder ${results.arc.sealer} vouches that it is from ${domain}.`,
        },
      ]

    const undecided = Object.entries({ SPF: [results.spf], DKIM: results.dkim, DMARC: [results.dmarc] })
      .filter(([, checks]) => checks.some((check) => check.result === 'temperror'))
      .map(([name]) => name)
    const found = [
      ...passes(results),
      ...failures(results, isProven),
      ...(undecided.length > 0 ? [unanswered(undecided.join(' and '))] : []),
    ]
    if (isProven || undecided.length > 0) return found
    const reverse =
      lists.oftenforged.find(domain).length > 0
        ? await reverseNameOf(ports.dns, envelope.client.address)
        : undefined
    const isFromItsHost =
      reverse?.status === 'failed' ||
      (reverse?.status === 'confirmed' && sameOrganisation(reverse.name, domain))
    return [
      ...found,
      ...raiseWhere({
        'own-domain':
          organisation?.domains.includes(domain) &&
          `It claims your own domain ${domain}, but comes from outside without proof.`,
        'often-forged':
          reverse && !isFromItsHost && `It claims the often-forged domain ${domain} without proof.`,
      }),
    ]
  },
})
