import {
  ABSTAINED,
  defineAnalyzer,
  type Organisation,
  quote,
  type Raised,
  type RuleAction,
} from '../../contract/analyzer.ts'
import shipped from '../../data/rules.json' with { type: 'json' }
import { domainOf } from '../../names/addresses.ts'
import { ruleList } from './rule-list.ts'
import { parseRule, type Rule } from './rules.ts'

type Code = 'rule' | 'allow' | 'action' | 'permanent-block'

/** When rules disagree, the one that loses least wins. */
const MILDEST_FIRST = [undefined, 'allow', 'jail', 'forward', 'drop']

/** Forms with which an address in the tenant could make its mail server pass the message on to another domain. */
const ROUTED = /[%!"(),:;|/\\]/

/** Forwarding stays inside the tenant, so that no rule can make Postern send spam to a stranger. */
function actionOf(
  { action, to }: Rule,
  isUsers: boolean,
  organisation: Organisation | undefined,
): [RuleAction, string] {
  if (action === 'drop') return [{ kind: 'drop' }, 'drops it']
  if (to === undefined) return [{ kind: 'jail' }, 'jails it']
  if (isUsers && ROUTED.test(to)) return [{ kind: 'jail' }, `jails it, because ${to} is not a plain address`]
  if (organisation?.domains.includes(domainOf(to))) return [{ kind: 'forward', to }, `forwards it to ${to}`]
  return [{ kind: 'jail' }, `jails it, because ${to} is not in your domains`]
}

function raise(
  name: string,
  rule: Rule,
  isUsers: boolean,
  organisation: Organisation | undefined,
): Raised<Code> {
  if (rule.action === undefined)
    return { code: 'rule', points: rule.points, detail: `It matches the rule ${quote(name)}.` }
  if (rule.action === 'allow')
    return { code: 'allow', ruling: 'allow', detail: `The rule ${quote(name)} allows it.` }
  const [action, what] = actionOf(rule, isUsers, organisation)
  if (rule.permanent)
    return {
      code: 'permanent-block',
      ruling: 'permanent',
      action,
      detail: `The permanent block ${quote(name)} ${what}.`,
    }
  return { code: 'action', ruling: 'action', action, detail: `The rule ${quote(name)} ${what}.` }
}

export const powerFilter = defineAnalyzer({
  id: 'powerfilter',
  title: 'Power Filter',
  help: 'Your own rules: conditions on any part of a message, with points or an action. Permanent blocks apply even when it is switched off.',
  stage: 'content',
  alwaysRuns: true,
  outranksAcquaintances: true,
  readsRecipient: true,
  settings: {},
  lists: {
    rules: {
      title: 'Rules',
      help: 'An inherited rule can be switched off or copied, but not edited.',
      kind: ruleList,
      isInheritedReadOnly: true,
      shipped: Object.entries(shipped).map(([name, rule]) => `${name}=${JSON.stringify(rule)}`),
    },
  },
  findings: {
    rule: { points: 0, help: 'A rule with points of its own matches.' },
    allow: { points: -20_000, help: 'An "allow" rule matches.' },
    action: { points: 10_000, help: 'A rule that jails, forwards or drops matches.' },
    'permanent-block': { points: 10_000, help: 'A master’s permanent block matches.' },
  },
  analyze(context) {
    const { lists, settings, recipient, organisation } = context
    const unfinished = new Set<string>()
    const matched = lists.rules
      .find({ scan: context, recipient, unfinished })
      .map(({ key, value, layer }) => ({ key, layer, rule: parseRule(value) }))
      .filter(({ rule }) => settings.enabled || rule.permanent)
      .sort((a, b) => MILDEST_FIRST.indexOf(a.rule.action) - MILDEST_FIRST.indexOf(b.rule.action))
    return [
      ...matched.map(({ key, rule, layer }) => raise(key, rule, layer === 'user', organisation)),
      ...[...unfinished].map(
        (name): Raised<Code> => ({
          code: ABSTAINED,
          detail: `The rule ${quote(name)} passed its deadline, and was not applied.`,
        }),
      ),
    ]
  },
})
