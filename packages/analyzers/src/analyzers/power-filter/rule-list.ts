import type { Recipient, Scan } from '../../contract/analyzer.ts'
import type { Deadline } from '../../contract/ports.ts'
import type { ListKind } from '../../lists/list.ts'
import { matchesWildcard } from '../../lists/wildcard.ts'
import type { Message } from '../../message/message.ts'
import { plainText } from '../../text/fold.ts'
import { compilePattern } from './patterns.ts'
import { type Condition, parseRule, type TextTest } from './rules.ts'

export interface RuleQuery {
  scan: Scan
  recipient: Recipient | undefined
  /** Gets the names of rules whose patterns ran out of time. */
  unfinished: Set<string>
}

/** Undefined is "nobody knows", which never makes a rule match, not even under `not`. */
type Test = (query: RuleQuery, deadline: Deadline) => boolean | undefined

/** All the patterns of one layer share this, so that a user's slow rule takes nothing from a master's. */
const LAYER_MS = 500
const LONGEST_RAW = 500_000

const rawOf = (message: Message): string => message.raw.toString('latin1', 0, LONGEST_RAW)
const plainBodyOf = (message: Message): string => plainText(message.allText).trim()

function valuesOf(
  { field, name }: TextTest,
  { scan: { message, envelope }, recipient }: RuleQuery,
): string[] | undefined {
  const values: Record<TextTest['field'], () => string[] | undefined> = {
    subject: () => [message.subject],
    header: () =>
      name
        ? // People type a name with its colon. Under `not`, a header that is never found would match all mail.
          message.headers(name.replace(/[\s:]/g, '').toLowerCase())
        : message.fields.map((each) => `${each.name}: ${message.decode(each)}`),
    body: () => [message.allText],
    raw: () => [message.once(rawOf)],
    links: () => message.links.map((link) => link.url.href),
    attachments: () => message.structure.parts.flatMap((part) => part.names),
    sender: () => envelope && [envelope.sender],
    client: () => envelope && [envelope.client.address],
    helo: () => envelope && [envelope.client.helo],
    recipient: () => recipient && [recipient.address],
  }
  return values[field]()
}

function compileText(condition: TextTest): Test {
  const { field, contains, equals, wildcard, regex } = condition
  if (regex !== undefined) {
    const pattern = compilePattern(regex)
    return (query, deadline) => {
      const values = valuesOf(condition, query)
      return values && deadline(() => values.some(pattern.test))
    }
  }
  const wanted = plainText(contains ?? equals ?? wildcard ?? '')
  const matches = (text: string): boolean =>
    contains ? text.includes(wanted) : wildcard ? matchesWildcard(wanted, text) : text === wanted
  return (query) =>
    field === 'body'
      ? matches(query.scan.message.once(plainBodyOf))
      : valuesOf(condition, query)?.map(plainText).some(matches)
}

const noAnswers = (): Map<Test, boolean | undefined> => new Map()

/** Recipients who share a rule share its answers. */
function remembered(test: Test): Test {
  return (query, deadline) => {
    const answers = query.scan.message.once(noAnswers)
    if (!answers.has(test)) answers.set(test, test(query, deadline))
    return answers.get(test)
  }
}

function readsRecipient(condition: Condition): boolean {
  if ('all' in condition) return condition.all.some(readsRecipient)
  if ('any' in condition) return condition.any.some(readsRecipient)
  return 'not' in condition ? readsRecipient(condition.not) : condition.field === 'recipient'
}

/** `decisive` is the answer that settles the group: false for all, true for any. */
function compileGroup(members: Condition[], decisive: boolean): Test {
  const tests = members.map(compileCondition)
  return (query, deadline) => {
    let result: boolean | undefined = !decisive
    for (const test of tests) {
      const answer = test(query, deadline)
      if (answer === decisive) return decisive
      if (answer === undefined) result = undefined
    }
    return result
  }
}

function compileCondition(condition: Condition): Test {
  const test = compileAnyKind(condition)
  return readsRecipient(condition) ? test : remembered(test)
}

function compileAnyKind(condition: Condition): Test {
  if ('all' in condition) return compileGroup(condition.all, false)
  if ('any' in condition) return compileGroup(condition.any, true)
  if ('not' in condition) {
    const test = compileCondition(condition.not)
    return (query, deadline) => {
      const answer = test(query, deadline)
      return answer === undefined ? undefined : !answer
    }
  }
  if (condition.field !== 'size') return compileText(condition)
  const { above = -1, below = Number.POSITIVE_INFINITY } = condition
  return ({ scan }) => scan.message.raw.length > above && scan.message.raw.length < below
}

const nameOf = (line: string): string => (line.split('=', 1)[0] ?? '').trim().toLowerCase()

export const ruleList: ListKind<RuleQuery> = {
  example: 'loans={"when":{"field":"subject","contains":"loan"},"points":100}',
  parse(line) {
    const key = nameOf(line)
    if (!line.includes('=') || !/^[^{}]{1,100}$/.test(key)) throw new Error('a rule is written NAME={…}')
    const rule = parseRule(line.slice(line.indexOf('=') + 1))
    compileCondition(rule.when)
    return { key, value: JSON.stringify(rule) }
  },
  keyOf: nameOf,
  isBinding: ({ value }) => value.endsWith('"permanent":true}'),
  compile(entries) {
    const rules = entries.map(({ key, value }) => ({ key, test: compileCondition(parseRule(value).when) }))
    return (query) => {
      const deadline = query.scan.ports.startDeadline(LAYER_MS)
      const answers = rules.map(({ key, test }) => ({ key, answer: test(query, deadline) }))
      // Without an envelope, an unknown answer is only a condition on it.
      for (const { key, answer } of answers)
        if (answer === undefined && query.scan.envelope) query.unfinished.add(key)
      return answers.filter(({ answer }) => answer).map(({ key }) => key)
    }
  },
}
