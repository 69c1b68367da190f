import { domainOf, toCrlf } from '@postern/analyzers'
import MimeNode from 'nodemailer/lib/mime-node'
import type { Transaction } from '../database/database.ts'
import { queueOwnMail } from './own-mail.ts'

export interface Letter {
  from: string
  fromName?: string
  to: readonly string[]
  subject: string
  text: string
  html?: string
  headers?: Record<string, string | { prepared: true; value: string }>
}

export async function composeLetter({
  from,
  fromName = 'Postern',
  to,
  subject,
  text,
  html,
  headers,
}: Letter): Promise<Buffer> {
  const letter = new MimeNode(html ? 'multipart/alternative' : 'text/plain', { hostname: domainOf(from) })
  letter.setHeader({
    from: { name: fromName, address: from },
    to: to.map((address) => ({ name: '', address })),
    subject,
    'auto-submitted': 'auto-generated',
    ...headers,
  })
  if (html) {
    letter.createChild('text/plain').setContent(text)
    letter.createChild('text/html').setContent(html)
  } else letter.setContent(text)
  return toCrlf(await letter.build())
}

/** Mail from Postern to a tenant's own people. Mail to a sender goes through the reply gate instead. */
export async function queueLetter(tx: Transaction, tenantId: string, letter: Letter): Promise<void> {
  const { from, to, subject } = letter
  await queueOwnMail(tx, { kind: 'notice', tenantId, from, to, subject, raw: await composeLetter(letter) })
}
