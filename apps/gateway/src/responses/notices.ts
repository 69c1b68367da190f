import { domainOf } from '@postern/analyzers'
import type { Transaction } from '../database/database.ts'
import { queueLetter } from './letters.ts'
import { fillTemplate } from './own-mail.ts'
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
  await queueLetter(tx, tenantId, { from, to, subject, text: fillTemplate(text, values) })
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
