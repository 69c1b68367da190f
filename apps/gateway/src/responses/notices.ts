import { domainOf, toCrlf } from '@postern/analyzers'
import MimeNode from 'nodemailer/lib/mime-node'
import type { Transaction } from '../database/database.ts'
import { fillTemplate, queueOwnMail } from './own-mail.ts'
import templates from './templates.json' with { type: 'json' }

interface Notice {
  tenantId: string
  from: string
  to: readonly string[]
  template: keyof typeof templates
  values: Record<string, string>
}

/** Mail from Postern to the people who run it. */
export async function queueNotice(
  tx: Transaction,
  { tenantId, from, to, template, values }: Notice,
): Promise<void> {
  const { subject, text } = templates[template]
  const notice = new MimeNode('text/plain', { hostname: domainOf(from) })
  notice.setHeader({
    from: { name: 'Postern', address: from },
    to: to.join(', '),
    subject,
    'auto-submitted': 'auto-generated',
  })
  notice.setContent(fillTemplate(text, values))
  await queueOwnMail(tx, { kind: 'notice', tenantId, from, to, subject, raw: toCrlf(await notice.build()) })
}

export async function tellOperators(
  tx: Transaction,
  template: Notice['template'],
  values: Notice['values'],
): Promise<void> {
  for (const { tenantId, address } of await tx.account.findMany({ where: { isOperator: true } })) {
    await queueNotice(tx, {
      tenantId,
      from: `postmaster@${domainOf(address)}`,
      to: [address],
      template,
      values,
    })
  }
}
