import { z } from 'zod'
import { pointsSchema } from '../../contract/settings.ts'

export const FIELDS = [
  'subject',
  'header',
  'body',
  'raw',
  'links',
  'attachments',
  'sender',
  'recipient',
  'client',
  'helo',
] as const
const OPERATORS = ['contains', 'equals', 'wildcard', 'regex'] as const

const text = z.string().min(1).max(1000).optional()

const textTest = z
  .strictObject({
    field: z.enum(FIELDS),
    name: z.string().optional(),
    contains: text,
    equals: z.string().max(1000).optional(),
    wildcard: text,
    regex: text,
  })
  .refine(
    (test) => OPERATORS.filter((operator) => test[operator] !== undefined).length === 1,
    `a condition has exactly one of ${OPERATORS.join(', ')}`,
  )
  .refine(
    (test) => test.name === undefined || test.field === 'header',
    '"name" goes only with the field "header"',
  )

const sizeTest = z
  .strictObject({ field: z.literal('size'), above: z.number().optional(), below: z.number().optional() })
  .refine((test) => test.above !== undefined || test.below !== undefined, 'a size needs "above" or "below"')

export type TextTest = z.infer<typeof textTest>
export type Condition =
  TextTest | z.infer<typeof sizeTest> | { all: Condition[] } | { any: Condition[] } | { not: Condition }

const DEEPEST = 10

/** Picks the schema by the condition's keys: a union would say only that none of them fits. */
function parseCondition(value: unknown, depth: number): Condition {
  if (depth > DEEPEST) throw new Error(`conditions are nested more than ${DEEPEST} deep`)
  const condition = z.record(z.string(), z.unknown(), 'a condition is an object').parse(value)
  const group = z
    .array(z.unknown())
    .min(1)
    .max(200)
    .transform((members) => members.map((member) => parseCondition(member, depth + 1)))
  if ('all' in condition) return z.strictObject({ all: group }).parse(condition)
  if ('any' in condition) return z.strictObject({ any: group }).parse(condition)
  if ('not' in condition)
    return { not: parseCondition(z.strictObject({ not: z.unknown() }).parse(condition).not, depth + 1) }
  return condition.field === 'size' ? sizeTest.parse(condition) : textTest.parse(condition)
}

const ruleSchema = z
  .strictObject({
    when: z.unknown().transform((value) => parseCondition(value, 0)),
    points: pointsSchema.optional(),
    action: z.enum(['allow', 'jail', 'forward', 'drop']).optional(),
    to: z
      .string()
      .regex(/^[^\s<>@]+@[^\s<>@]+$/, 'use an address')
      .optional(),
    permanent: z.boolean().optional(),
  })
  .refine(
    (rule) => (rule.points === undefined) !== (rule.action === undefined),
    'a rule has either "points" or an "action"',
  )
  .refine(
    (rule) => (rule.action === 'forward') === (rule.to !== undefined),
    '"to" goes with the action "forward", which needs it',
  )
  .refine(
    (rule) => !rule.permanent || (rule.action !== undefined && rule.action !== 'allow'),
    'a permanent block jails, forwards or drops',
  )

export type Rule = z.infer<typeof ruleSchema>

export function parseRule(json: string): Rule {
  try {
    return ruleSchema.parse(JSON.parse(json))
  } catch (error) {
    if (!(error instanceof z.ZodError)) throw error
    throw new Error(error.issues.map((issue) => [...issue.path, issue.message].join(': ')).join('; '))
  }
}
