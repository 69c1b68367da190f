import fc from 'fast-check'
import { expect, test } from 'vitest'
import { InputError } from '../src/errors.ts'
import { extendProfile, shippedProfile } from '../src/scanning/profile.ts'
import { planDraft } from '../src/settings/draft.ts'
import { resolveSection, resolveSetting } from '../src/settings/layers.ts'
import { lockedBy, withoutLocked } from '../src/settings/locks.ts'
import { entriesIn, withPlan } from '../src/settings/plan.ts'
import { catalogue, layer } from './rig/scan.js'

const NAMES = ['installation', 'tenant', 'user']
const USER = 2
const LIST = catalogue.lists.get('badwords')
const SPAM = catalogue.settings.get('score.spam')
const SHIPPED = LIST.kind.parse(LIST.shipped.find((line) => /^[a-z]+=\d+$/.test(line)))
const WORDS = [SHIPPED.key, 'quince']
const shipped = shippedProfile(catalogue)

const depth = fc.integer({ min: 0, max: USER })
const word = fc.constantFrom(...WORDS)
const points = fc.integer({ min: 1, max: 3 })
const steps = fc.array(
  fc.oneof(
    fc.record({ verb: fc.constant('set'), depth, points }),
    fc.record({ verb: fc.constant('reset'), depth }),
    fc.record({ verb: fc.constant('add'), depth, word, points }),
    fc.record({ verb: fc.constantFrom('remove', 'restore'), depth, word }),
    fc.record({
      verb: fc.constant('lock'),
      depth: fc.constantFrom(1, USER),
      section: fc.constantFrom('score', 'badwords'),
      isLocked: fc.boolean(),
    }),
  ),
  { maxLength: 25, size: 'max' },
)

/** Each layer says something of a thing, or nothing. The lowest that is heard wins, and null is a removal. */
function simpleModel() {
  const said = NAMES.map(() => new Map())
  const isLocked = (section) => said[USER].get(`lock ${section}`) ?? said[1].get(`lock ${section}`)
  function inForce(thing, at) {
    const lowest = at === USER && isLocked(thing === 'spam' ? 'score' : 'badwords') ? 1 : at
    const from = said.slice(0, lowest + 1).findLastIndex((each) => each.has(thing))
    if (from >= 0) return { value: said[from].get(thing), layer: NAMES[from] }
    return { value: { spam: 190, [SHIPPED.key]: SHIPPED.value }[thing] ?? null, layer: 'shipped' }
  }
  /** Returns whether the step is allowed. */
  function apply({ verb, depth: at, word: key, points: value, section, isLocked: state }) {
    if (verb === 'lock') return Boolean(said[at].set(`lock ${section}`, state))
    if (at === USER && isLocked(key ? 'badwords' : 'score')) return false
    if (verb === 'restore') return said[at].delete(key)
    if (verb === 'remove' && inForce(key, at).value === null) return false
    if (verb === 'set') said[at].set('spam', value)
    if (verb === 'reset') said[at].delete('spam')
    if (verb === 'add') said[at].set(key, String(value))
    if (verb === 'remove' && inForce(key, at - 1).value === null) said[at].delete(key)
    else if (verb === 'remove') said[at].set(key, null)
    return true
  }
  return { inForce, apply }
}

function realLayers() {
  const stored = NAMES.map((name) => layer(name))
  function stackAt(at) {
    const stack = stored.slice(0, at + 1)
    return at === USER ? stack.with(-1, withoutLocked(catalogue, stack[USER], lockedBy(stack))) : stack
  }
  function apply({ verb, depth: at, word: key, points: value, section, isLocked }) {
    const { values } = stored[at]
    if (verb === 'lock') {
      stored[at] = { ...stored[at], values: { ...values, locks: { ...values.locks, [section]: isLocked } } }
      return true
    }
    const drafts = { set: { set: { 'score.spam': value } }, reset: { reset: ['score.spam'] } }
    const draft = drafts[verb] ?? {
      lists: { badwords: { [verb]: [verb === 'add' ? `${key}=${value}` : key] } },
    }
    try {
      stored[at] = withPlan(stored[at], planDraft(catalogue, stackAt(at), draft))
      return true
    } catch (error) {
      if (error instanceof InputError) return false
      throw error
    }
  }
  return { stackAt, apply }
}

test('settings, lists, removals and locks resolve as in a simple model, on screen and in a scan', () => {
  const agree = (history) => {
    const [model, real] = [simpleModel(), realLayers()]
    for (const step of history) expect(real.apply(step)).toBe(model.apply(step))
    for (const at of NAMES.keys()) {
      const stack = real.stackAt(at)
      expect(resolveSetting(SPAM.key, SPAM.schema, stack)).toEqual(model.inForce('spam', at))
      expect(resolveSection(SPAM.section, stack).spam).toBe(model.inForce('spam', at).value)
      const profile = stack.reduce((above, each) => extendProfile(catalogue, above, each), shipped)
      for (const key of WORDS) {
        const entry = { key, ...model.inForce(key, at) }
        const expected = entry.value === null ? undefined : entry
        const hits = profile.setups.get('badwords').lists.badwords.find(LIST.kind.queryOf(key))
        expect(entriesIn(LIST, stack).get(key)).toEqual(expected)
        expect(hits.find((hit) => hit.key === key)).toEqual(expected)
      }
    }
  }
  fc.assert(fc.property(steps, agree), { seed: 1, numRuns: 40 })
})

test('an entry takes 2,000 bytes, and no more', () => {
  const plan = (bytes) =>
    planDraft(catalogue, [layer('tenant')], { lists: { clienthosts: { add: ['a'.repeat(bytes)] } } })
  expect(plan(2000).lists[0].entries.size).toBe(1)
  expect(() => plan(2001)).toThrow('too long')
})

test('a user’s list takes 100,000 entries, and no more', () => {
  const entries = new Map(Array.from({ length: 99_999 }, (_, number) => [`${number}.example`, '']))
  const user = { ...layer('user'), lists: new Map([['friends', entries]]) }
  const plan = (...add) => planDraft(catalogue, [user], { lists: { friends: { add } } })
  expect(plan('a.example').lists[0].entries.size).toBe(1)
  expect(() => plan('a.example', 'b.example')).toThrow('at most 100000 entries')
})
