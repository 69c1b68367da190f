import { isIPv6 } from 'node:net'
import type { Authentication, Client } from '@postern/analyzers'

/** What a client said, cut down to what cannot change the meaning of a header. */
const token = (text: string): string => text.slice(0, 253).replace(/[^\w.:[\]-]/g, '_')

/** RFC 8601, 2.2: a value that is empty, or holds a colon or a bracket, needs quotes. */
const value = (text: string): string => (/^[^:[\]]+$/.test(text) ? token(text) : `"${token(text)}"`)

export function mailDate(date: Date): string {
  return date.toUTCString().replace('GMT', '+0000')
}

function resultsOf(authentication: Authentication | undefined, sender: string): string[] {
  if (!authentication) return ['none']
  const { spf, dkim, dmarc, arc } = authentication
  const signatures = dkim.map(
    ({ result, domain, selector }) => `dkim=${result} header.d=${value(domain)} header.s=${value(selector)}`,
  )
  return [
    `spf=${spf.result} smtp.${sender ? 'mailfrom' : 'helo'}=${value(spf.domain)}`,
    ...(signatures.length > 0 ? signatures : ['dkim=none']),
    dmarc.domain ? `dmarc=${dmarc.result} header.from=${value(dmarc.domain)}` : 'dmarc=none',
    `arc=${arc.result}`,
  ]
}

interface Trace {
  id: string
  hostname: string
  client: Client
  sender: string
  /** ESMTP, ESMTPS and so on (RFC 3848). */
  protocol: string
  receivedAt: Date
  authentication: Authentication | undefined
}

/** The lines that every copy gets. They name no recipient, since one must not learn of another. */
export function traceHeaders({
  id,
  hostname,
  client,
  sender,
  protocol,
  receivedAt,
  authentication,
}: Trace): string {
  const literal = isIPv6(client.address) ? `[IPv6:${client.address}]` : `[${client.address}]`
  return [
    `Received: from ${token(client.helo)} (${literal})`,
    `\tby ${hostname} (Postern) with ${protocol} id ${id};`,
    `\t${mailDate(receivedAt)}`,
    `Authentication-Results: ${hostname};`,
    `\t${resultsOf(authentication, sender).join(';\r\n\t')}`,
    '',
  ].join('\r\n')
}
