import { compileRanges, parseIp, parseRange } from '@postern/analyzers'
import type { Transaction } from '../database/database.ts'
import { atLine, type Line, withoutComment } from '../settings/text-file.ts'

export interface AccessRule {
  action: string
  range: string
  tenantId: string
}

const ACTIONS = ['analyze', 'relay', 'reject']

export function parseRule(text: string): Omit<AccessRule, 'tenantId'> {
  const [word = '', ...rest] = withoutComment(text).split(/ +/)
  const action = word.toLowerCase().replace('analyse', 'analyze')
  if (!ACTIONS.includes(action)) throw new Error(`"${word}" is not ${ACTIONS.join(', ')}`)
  if (rest.length < 1 || rest.length > 2)
    throw new Error(`expected "${action} SUBNET MASK" or "${action} SUBNET/BITS"`)
  const range = parseRange(rest.join('/'))
  if (action === 'relay' && range.endsWith('/0'))
    throw new Error('relaying for every address would make Postern an open relay')
  return { action, range }
}

export function formatAccessRule({ action, range }: AccessRule): string {
  const [network = '', bits] = range.split('/')
  if (parseIp(network)?.kind() !== 'ipv4') return `${action} ${range}`
  const mask = [0, 8, 16, 24].map(
    (before) => (0xff00 >> Math.max(0, Math.min(8, Number(bits) - before))) & 255,
  )
  return `${action} ${network} ${mask.join('.')}`
}

export function loadAccessRules(db: Transaction, tenantId?: string): Promise<AccessRule[]> {
  return db.accessRule.findMany({
    where: { tenantId },
    orderBy: { position: 'asc' },
    omit: { position: true },
  })
}

/** Replaces the lines that were imported for this tenant, in their place. Other tenants' lines stay as they are. */
export async function importAccessRules(
  tx: Transaction,
  tenantId: string,
  lines: readonly Line[],
): Promise<number> {
  const own = lines.map((line) => ({ ...atLine(line, parseRule), tenantId }))
  await tx.$executeRaw`LOCK TABLE access_rules IN SHARE ROW EXCLUSIVE MODE`
  const before = await loadAccessRules(tx)
  const place = before.findIndex((rule) => rule.tenantId === tenantId)
  const others = before.filter((rule) => rule.tenantId !== tenantId)
  const rules =
    place === -1 ? [...others, ...own] : [...others.slice(0, place), ...own, ...others.slice(place)]
  await tx.accessRule.deleteMany()
  await tx.accessRule.createMany({ data: rules.map((rule, position) => ({ ...rule, position })) })
  return own.length
}

/** Compiles the list into a function from a client's address to the first rule that matches it. */
export function compileAccessList(rules: readonly AccessRule[]): (address: string) => AccessRule | undefined {
  const match = compileRanges(rules.map((rule) => rule.range))
  const firstPlace = new Map(rules.map((rule, place) => [rule.range, place] as const).reverse())
  return (address) => rules[Math.min(...match(address).map((range) => firstPlace.get(range) ?? rules.length))]
}
