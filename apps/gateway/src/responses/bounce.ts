import { domainOf, toCrlf } from '@postern/analyzers'
import type { Wording } from '@postern/shared'
import MimeNode from 'nodemailer/lib/mime-node'
import type { Message } from '../database/generated/client.ts'
import { mailDate } from '../smtp/trace.ts'
import { fillTemplate, type OwnMail } from './own-mail.ts'
import { subjectField } from './subjects.ts'
import templates from './templates.json' with { type: 'json' }

export interface Failure {
  /** As the sender wrote it: an alias does not give away its account. */
  address: string
  reply: string
}

/** RFC 5322, 2.1.1: with its field's name, it must fit on a line. */
const LONGEST_REPLY = 900

const ascii = (text: string): string => text.replace(/[^ -~]/g, '?')

function statusOf({ address, reply }: Failure): string[] {
  const isRefusal = /^5\d\d/.test(reply)
  const status = isRefusal ? (/^5\d\d[ -](5\.\d{1,3}\.\d{1,3})/.exec(reply)?.[1] ?? '5.0.0') : '4.4.7'
  // RFC 6533, 3: the form of an address that is not ASCII.
  const escaped = address.replace(
    /[^!-*,-<>-[\]-~]/gu,
    (letter) => `\\x{${letter.codePointAt(0)?.toString(16).toUpperCase()}}`,
  )
  const recipient = ascii(address) === address ? `rfc822; ${address}` : `utf-8; ${escaped}`
  return [
    '',
    `Final-Recipient: ${recipient}`,
    'Action: failed',
    `Status: ${status}`,
    ...(isRefusal ? [`Diagnostic-Code: smtp; ${ascii(reply).slice(0, LONGEST_REPLY)}`] : []),
  ]
}

interface Bounced {
  message: Message
  raw: Buffer
  failures: readonly Failure[]
  tenantId: string
  /** The postmaster address that it comes from. */
  from: string
  hostname: string
  /** In place of the account of a failed delivery. */
  wording?: Wording
}

/** An RFC 3464 report. It returns the headers only, so that it can never carry spam or a virus. */
export async function writeBounce({
  message,
  raw,
  failures,
  tenantId,
  from,
  hostname,
  wording,
}: Bounced): Promise<OwnMail> {
  const { subject } = wording ?? templates.bounce
  const date = mailDate(message.receivedAt)
  const explained = failures.map(
    ({ address, reply }) =>
      `  ${address}\r\n    ${/^5\d\d/.test(reply) ? reply : 'The mail server did not take it in time.'}`,
  )
  const status = [
    `Reporting-MTA: dns; ${hostname}`,
    `Arrival-Date: ${date}`,
    ...failures.flatMap(statusOf),
    '',
  ]
  const headerEnd = raw.indexOf('\r\n\r\n')

  const report = new MimeNode('multipart/report; report-type=delivery-status', { hostname: domainOf(from) })
  report.setHeader({
    from: { name: 'Mail Delivery', address: from },
    to: { name: '', address: message.sender },
    subject: subjectField(subject),
    'auto-submitted': 'auto-replied',
  })
  report
    .createChild('text/plain')
    .setContent(
      wording?.text ?? fillTemplate(templates.bounce.text, { date, failures: explained.join('\r\n') }),
    )
  report
    .createChild('message/delivery-status')
    .setRaw(`Content-Type: message/delivery-status\r\n\r\n${status.join('\r\n')}`)
  report
    .createChild('text/rfc822-headers')
    .setContent(raw.subarray(0, Math.min(headerEnd === -1 ? raw.length : headerEnd + 2, 32_000)))
  return { kind: 'bounce', tenantId, from, to: [message.sender], subject, raw: toCrlf(await report.build()) }
}
