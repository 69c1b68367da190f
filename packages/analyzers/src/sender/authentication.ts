import type { AuthenticateResult, DMARCResult } from 'mailauth'
import type { Envelope, Scan } from '../contract/analyzer.ts'
import type { Dns } from '../contract/ports.ts'
import type { Message } from '../message/message.ts'
import { domainOf, foldDomain, sameOrganisation, splitAddress } from '../names/addresses.ts'
import { nodeStyleResolver } from './mailauth-resolver.ts'
import { clausesOf } from './results-header.ts'
import { bytesToVerify, type Signature, signaturesOf } from './signatures.ts'

export type { Signature }

/** What SPF, DKIM, DMARC and ARC say of a message. Results are named as in RFC 8601. */
export interface Authentication {
  spf: { result: string; domain: string }
  dkim: Signature[]
  dmarc: { result: string; domain: string; policy: string; percent: number }
  /** `sealer` made the newest seal, and `vouchesFor` are the domains that passed there. */
  arc: { result: string; sealer: string; vouchesFor: string[] }
}

/** RFC 6376, 3.2, which mailauth does not enforce on seals: named tags, each once, whose case matters. */
function isWellFormedSeal(seal: string): boolean {
  const names = seal
    .replace(/;\s*$/, '')
    .split(';')
    .map((tag) => /^\s*([a-z]\w*)\s*=/i.exec(tag)?.[1])
  const isComplete = ['i', 'a', 'b', 'cv', 'd', 's'].every((name) => names.includes(name))
  return isComplete && !names.includes(undefined) && new Set(names).size === names.length
}

function sealOf(message: Message, chain: AuthenticateResult['arc'] | undefined): Authentication['arc'] {
  if (!chain) return { result: 'none', sealer: '', vouchesFor: [] }
  const instance = new RegExp(`(^|;)\\s*i\\s*=\\s*${Number(chain.i)}\\s*(;|$)`)
  const newest = (name: string): string =>
    message.fields.find((field) => field.name === name && instance.test(field.raw))?.raw ?? ''
  const vouchesFor = clausesOf(newest('arc-authentication-results'))
    .filter((result) => /^\s*(spf|dkim|dmarc)=pass\b/i.test(result))
    .flatMap(
      (result) => /\s(?:smtp\.mailfrom|header\.(?:d|i|from))=(?:\S*@)?([\w.-]+)/i.exec(result)?.[1] ?? [],
    )
  const sealer = /(?:^|;)\s*d\s*=\s*([\w.-]+)/.exec(newest('arc-seal'))?.[1] ?? ''
  const isSound = message.fields.every(({ name, raw }) => name !== 'arc-seal' || isWellFormedSeal(raw))
  return {
    // RFC 8617, 4.4: a chain has no other states.
    result: isSound && ['none', 'pass'].includes(chain.status.result) ? chain.status.result : 'fail',
    sealer: foldDomain(sealer),
    vouchesFor: vouchesFor.map(foldDomain),
  }
}

/** RFC 7489, 3.1. mailauth reads `adkim=s` and `aspf=s`, and then accepts any domain of the organisation. */
function alignedResult(
  { status, alignment }: DMARCResult,
  fromDomain: string,
  passed: Record<'spf' | 'dkim', string[]>,
): string {
  if (status.result !== 'pass') return status.result
  const isAligned = (way: 'spf' | 'dkim'): boolean =>
    alignment[way].strict ? passed[way].map(foldDomain).includes(fromDomain) : Boolean(alignment[way].result)
  return isAligned('spf') || isAligned('dkim') ? 'pass' : 'fail'
}

async function check(
  message: Message,
  { sender, client, receivedAt }: Envelope,
  dns: Dns,
): Promise<Authentication> {
  // Loaded on first use: it takes a while, and a scan without DNS never needs it.
  const { default: mailauth } = await import('mailauth')
  const resolver = nodeStyleResolver(dns)
  const fromDomain = domainOf(message.from.address)
  const isSigned = message.fields.some(
    (field) =>
      field.name === 'dkim-signature' || field.name === 'arc-seal' || field.name === 'arc-message-signature',
  )
  // The policy is asked for now, side by side with the rest; the answer waits in the scan's cache.
  if (fromDomain) void dns(`_dmarc.${fromDomain}`, 'TXT')
  const [spf, verified] = await Promise.all([
    mailauth.spf({
      sender: sender && `${splitAddress(sender).local}@${domainOf(sender)}`,
      ip: client.address,
      helo: client.helo,
      resolver,
    }),
    // A forger must not escape SPF and DMARC by a signature that breaks the verifier.
    isSigned && !message.structure.root.headers.isCut
      ? mailauth
          .dkimVerify(bytesToVerify(message, fromDomain), { resolver, curTime: new Date(receivedAt) })
          .catch(() => undefined)
      : undefined,
  ])
  const dkim = signaturesOf(verified, fromDomain)
  const passed = {
    spf: spf.status.result === 'pass' ? [spf.domain] : [],
    dkim: dkim.filter(({ result }) => result === 'pass').map(({ domain }) => domain),
  }
  const [chain, dmarc] = await Promise.all([
    // mailauth's own `authenticate` hands this object over; its two declared types disagree on `chain: false`.
    verified?.arc && mailauth.arc(verified.arc as Parameters<typeof mailauth.arc>[0], { resolver }),
    fromDomain !== '' &&
      mailauth.dmarc({
        headerFrom: fromDomain,
        spfDomains: passed.spf,
        dkimDomains: passed.dkim.map((domain) => ({ domain })),
        resolver,
      }),
  ])
  const wasUnlucky = [{ result: spf.status.result, domain: spf.domain }, ...dkim].some(
    ({ result, domain }) => result === 'temperror' && sameOrganisation(foldDomain(domain), fromDomain),
  )
  const dmarcResult = dmarc ? alignedResult(dmarc, fromDomain, passed) : 'none'
  return {
    spf: { result: spf.status.result, domain: spf.domain },
    dkim,
    dmarc: {
      // RFC 7489, 6.6.2: with a look-up unanswered that could have proven the author, nobody knows that DMARC fails.
      result: dmarcResult === 'fail' && wasUnlucky ? 'temperror' : dmarcResult,
      domain: fromDomain,
      policy: dmarc ? (dmarc.policy?.toLowerCase() ?? 'none') : 'none',
      percent: dmarc ? (dmarc.pct ?? 100) : 100,
    },
    arc: sealOf(message, chain),
  }
}

const checks = new WeakMap<Message, Promise<Authentication>>()

/** Checks a message once. Undefined without DNS or a connection. */
export async function authenticate({ message, envelope, ports }: Scan): Promise<Authentication | undefined> {
  if (!envelope || !ports.dns) return undefined
  const result = checks.get(message) ?? check(message, envelope, ports.dns)
  checks.set(message, result)
  return result
}
