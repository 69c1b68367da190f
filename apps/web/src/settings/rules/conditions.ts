/** A rule as it is stored. */
export interface Rule {
  when: Condition
  points?: number | string
  action?: string
  to?: string
  permanent?: boolean
}

interface Condition {
  all?: Condition[]
  any?: Condition[]
  not?: Condition
  field?: string
  name?: string
  [operator: string]: unknown
}

/** The builder's form of a condition, in which "not" is a mark on any node. */
export type Node = Test | Branch

export interface Test {
  isNegated: boolean
  field: string
  name: string
  operator: string
  text: string
}

export interface Branch {
  isNegated: boolean
  mode: 'all' | 'any'
  members: Node[]
}

export const FIELDS: Record<string, string> = {
  subject: 'Subject',
  body: 'Text',
  header: 'Header',
  links: 'A link',
  attachments: 'An attachment’s name',
  sender: 'Envelope sender',
  recipient: 'Recipient',
  client: 'Client address',
  helo: 'HELO name',
  raw: 'Raw source',
  size: 'Size in bytes',
}

/** Each with its words, and those of its opposite. */
type Wordings = Record<string, [string, string]>

const TEXT_OPERATORS: Wordings = {
  contains: ['contains', 'does not contain'],
  equals: ['is', 'is not'],
  wildcard: ['fits the wildcard', 'does not fit the wildcard'],
  regex: ['matches the pattern', 'does not match the pattern'],
}
const SIZE_OPERATORS: Wordings = { above: ['is above', 'is at most'], below: ['is below', 'is at least'] }
export const MODES: Wordings = {
  all: ['All of these', 'Not all of these'],
  any: ['Any of these', 'None of these'],
}

export const operatorsOf = (field: string): Wordings => (field === 'size' ? SIZE_OPERATORS : TEXT_OPERATORS)

export const NEW_TEST: Test = { isNegated: false, field: 'subject', name: '', operator: 'contains', text: '' }

function toNode(condition: Condition): Node {
  const { all, any, not, field = 'subject', name = '' } = condition
  if (not) {
    const inner = toNode(not)
    return { ...inner, isNegated: !inner.isNegated }
  }
  if (all ?? any)
    return { isNegated: false, mode: all ? 'all' : 'any', members: (all ?? any ?? []).map(toNode) }
  const tests = Object.keys(operatorsOf(field))
    .filter((operator) => operator in condition)
    .map((operator) => ({ isNegated: false, field, name, operator, text: String(condition[operator]) }))
  // A size can have two bounds.
  return tests.length === 1 && tests[0] ? tests[0] : { isNegated: false, mode: 'all', members: tests }
}

export function toBranch(condition: Condition | undefined): Branch {
  const node = condition ? toNode(condition) : NEW_TEST
  return 'members' in node ? node : { isNegated: false, mode: 'all', members: [node] }
}

function unnegated(node: Node): Condition {
  if ('members' in node) {
    const members = node.members.map(toCondition)
    return members.length === 1 && members[0] ? members[0] : { [node.mode]: members }
  }
  const { field, name, operator, text } = node
  return {
    field,
    ...(field === 'header' && name && { name }),
    [operator]: field === 'size' ? Number(text) : text,
  }
}

export const toCondition = (node: Node): Condition =>
  node.isNegated ? { not: unnegated(node) } : unnegated(node)

export const testsIn = (node: Node): Test[] => ('members' in node ? node.members.flatMap(testsIn) : [node])

export const isComplete = (node: Node): boolean =>
  testsIn(node).every(({ text, operator }) => text !== '' || operator === 'equals')

function describeNode(node: Node, isInner: boolean): string {
  if (!('members' in node)) {
    const { field, name, operator, text, isNegated } = node
    const subject = `${FIELDS[field]?.replace(/^.(?![A-Z])/, (first) => first.toLowerCase())} ${name}`.trim()
    return `${subject} ${operatorsOf(field)[operator]?.[Number(isNegated)]} ${field === 'size' ? text : `“${text}”`}`
  }
  const words = node.members
    .map((member) => describeNode(member, true))
    .join(node.mode === 'all' ? ' and ' : ' or ')
  if (node.isNegated) return `not (${words})`
  return isInner ? `(${words})` : words
}

export function describeRule({ when, points, action, to }: Rule): string {
  const outcome = action ? `${action} it${to ? ` to ${to}` : ''}` : `add ${points} points`
  return `If ${describeNode(toNode(when), false)}, ${outcome}.`
}
