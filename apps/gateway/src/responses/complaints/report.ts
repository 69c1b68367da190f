import { isIP } from 'node:net'
import { domainOf, toCrlf } from '@postern/analyzers'
import MimeNode from 'nodemailer/lib/mime-node'
import type { Entry } from '../../jail/entries.ts'
import { mailDate } from '../../smtp/trace.ts'
import { fillTemplate, type OwnMail } from '../own-mail.ts'
import { subjectField } from '../subjects.ts'
import type { Redact } from './redaction.ts'
import template from './report.json' with { type: 'json' }

export interface Report {
  entry: Entry
  from: string
  to: string
  /** The proven domain for which this contact was chosen. */
  domain: string | undefined
  /** Already redacted. */
  copy: Buffer
  redact: Redact
}

const ascii = (text: string): string => text.replace(/[^!-~]/g, '?')

/** An RFC 5965 feedback report. */
export async function writeReport({ entry, from, to, domain, copy, redact }: Report): Promise<OwnMail> {
  const { client, sender, receivedAt } = entry.message
  const date = mailDate(receivedAt)
  const subject = fillTemplate([template.subject], { subject: redact(entry.message.subject).slice(0, 200) })
  const fields = [
    'Feedback-Type: abuse',
    'User-Agent: Postern/1',
    'Version: 1',
    `Original-Mail-From: <${ascii(redact(sender))}>`,
    `Arrival-Date: ${date}`,
    ...(isIP(client) ? [`Source-IP: ${client}`] : []),
    ...(domain ? [`Reported-Domain: ${ascii(domain)}`] : []),
    '',
  ]

  const report = new MimeNode('multipart/report; report-type=feedback-report', { hostname: domainOf(from) })
  report.setHeader({
    from: { name: '', address: from },
    to: { name: '', address: to },
    subject: subjectField(subject),
    'auto-submitted': 'auto-generated',
  })
  report.createChild('text/plain').setContent(fillTemplate(template.text, { client, date }))
  report
    .createChild('message/feedback-report')
    .setRaw(`Content-Type: message/feedback-report\r\n\r\n${fields.join('\r\n')}`)
  report
    .createChild('message/rfc822')
    .setRaw(
      Buffer.concat([
        Buffer.from('Content-Type: message/rfc822\r\nContent-Disposition: inline\r\n\r\n'),
        copy,
      ]),
    )
  return {
    kind: 'notice',
    tenantId: entry.tenantId,
    from,
    to: [to],
    subject,
    raw: toCrlf(await report.build()),
  }
}
