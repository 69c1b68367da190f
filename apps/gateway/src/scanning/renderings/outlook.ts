import { createRequire } from 'node:module'
import type * as Outlook from '@kenjiuno/msgreader'
import { Message } from '@postern/analyzers'
import MailComposer from 'nodemailer/lib/mail-composer'
import { boundReading, type CompoundReader } from './compound-file.ts'

// Its default export is hidden behind a second `default` when imported as a module.
const { default: MsgReader }: typeof Outlook = createRequire(import.meta.url)('@kenjiuno/msgreader')

const STRUCTURAL = /^(content-|mime-version)/

function htmlOf({ bodyHtml, html }: Outlook.FieldsData): string | Buffer | undefined {
  return bodyHtml ?? (html && Buffer.from(html))
}

async function convert(file: Uint8Array): Promise<Buffer | undefined> {
  const reader = new MsgReader(new Uint8Array(file).buffer)
  boundReading((reader as unknown as { reader: CompoundReader }).reader, file.length)
  reader.parserConfig = { ansiEncoding: 'windows-1252' }
  const data = reader.getFileData()
  const address = data.senderSmtpAddress ?? data.sentRepresentingSmtpAddress ?? data.senderEmail
  if (data.error || !(address || data.headers)) return undefined
  const composed = await new MailComposer({
    from: { name: data.senderName ?? '', address: address ?? '' },
    to: data.recipients?.map(({ name = '', smtpAddress, email = '' }) => ({
      name,
      address: smtpAddress ?? email,
    })),
    subject: data.subject,
    date: data.clientSubmitTime,
    messageId: data.messageId,
    text: data.body,
    html: htmlOf(data),
    attachments: data.attachments?.map((attachment) => {
      const { fileName, content } = reader.getAttachment(attachment)
      return { filename: fileName, content: Buffer.from(content) }
    }),
    disableFileAccess: true,
    disableUrlAccess: true,
  })
    .compile()
    .build()
  // Received mail keeps its real headers; only those that describe the body are the new ones.
  const received = new Message(
    Buffer.from(`${data.headers?.replace(/^Microsoft Mail Internet.*\r?\n|\0/g, '').trim() ?? ''}\r\n\r\n`),
  )
  if (received.header('from') === undefined) return composed
  const { fields, bodyStart } = new Message(composed).structure.root.headers
  const kept = [
    ...received.fields.filter(({ name }) => !STRUCTURAL.test(name)),
    ...fields.filter(({ name }) => STRUCTURAL.test(name)),
  ]
  const head = kept.map(({ name, raw }) => `${name}: ${raw.trim()}\r\n`).join('')
  return Buffer.concat([Buffer.from(`${head}\r\n`, 'latin1'), composed.subarray(bodyStart)])
}

/** An Outlook .msg file as an ordinary message; undefined if it is none. */
export function fromOutlook(file: Uint8Array): Promise<Uint8Array | undefined> {
  return convert(file).catch(() => undefined)
}
