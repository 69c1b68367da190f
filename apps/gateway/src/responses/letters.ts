import { domainOf, toCrlf } from '@postern/analyzers'
import MimeNode from 'nodemailer/lib/mime-node'
import type { Transaction } from '../database/database.ts'
import type { Services } from '../services.ts'
import { type OwnMail, queueOwnMail } from './own-mail.ts'
import { signOwnMail } from './signing.ts'
import { subjectField } from './subjects.ts'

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
    subject: subjectField(subject),
    'auto-submitted': 'auto-generated',
    ...headers,
  })
  if (html) {
    letter.createChild('text/plain').setContent(text)
    letter.createChild('text/html').setContent(html)
  } else letter.setContent(text)
  return toCrlf(await letter.build())
}

async function mailOf(tenantId: string, letter: Letter): Promise<OwnMail> {
  const { from, to, subject } = letter
  return { kind: 'notice', tenantId, from, to, subject, raw: await composeLetter(letter) }
}

/** Mail from Postern to a tenant's own people. Mail to a sender goes through the reply gate instead. */
export async function queueLetter(tx: Transaction, tenantId: string, letter: Letter): Promise<void> {
  await queueOwnMail(tx, await mailOf(tenantId, letter))
}

/** With the tenant's DKIM signature, if it has switched signing on. */
export async function queueSignedLetter(
  needs: Pick<Services, 'secrets'>,
  tx: Transaction,
  tenantId: string,
  letter: Letter,
): Promise<void> {
  await queueOwnMail(tx, await signOwnMail(needs, tx, await mailOf(tenantId, letter)))
}
