// Compares what was promised with what is. Each thing in a snapshot is `{takes, gives}`, two JSON Schemas:
// it must still take all that it took, and give nothing but what its callers were told to expect.
// A function's schema has `takes` and `gives` of its own.
import { isDeepStrictEqual } from 'node:util'

const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems']
const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems']
const FORMS = ['pattern', 'format', 'multipleOf', '$ref']

const shown = (value) => JSON.stringify(value) ?? 'none'
const typeOf = (value) => (value === null ? 'null' : Number.isInteger(value) ? 'integer' : typeof value)

/** A schema as a list of alternatives, each with one type or one value. */
function alternativesOf({ anyOf, oneOf, enum: values, nullable, ...schema }) {
  if (nullable) return [...alternativesOf({ anyOf, oneOf, enum: values, ...schema }), { type: 'null' }]
  if (anyOf ?? oneOf) return (anyOf ?? oneOf).flatMap(alternativesOf)
  if (values) return values.map((value) => ({ type: typeOf(value), const: value }))
  return Array.isArray(schema.type) ? schema.type.map((type) => ({ ...schema, type })) : [schema]
}

const hasTypeOf = (wide, narrow) =>
  !wide.type || wide.type === narrow.type || (wide.type === 'number' && narrow.type === 'integer')

function boundBreaks(old, now, path) {
  if ('const' in old) return []
  const tighter = [
    ...UPPER_BOUNDS.filter((name) => now[name] < (old[name] ?? Infinity)),
    ...LOWER_BOUNDS.filter((name) => now[name] > (old[name] ?? -Infinity)),
    ...FORMS.filter((name) => name in now && now[name] !== old[name]),
  ]
  return tighter.map((name) => `${path}: ${name} was ${shown(old[name])}, and is ${shown(now[name])}`)
}

function fieldBreaks(old, now, path, isTaken) {
  const breaks = []
  for (const [name, field] of Object.entries(old.properties ?? {})) {
    const current = now.properties?.[name]
    if (current) breaks.push(...schemaBreaks(field, current, `${path}.${name}`, isTaken))
    else breaks.push(`${path}.${name} is gone`)
  }
  const [from, to] = isTaken ? [now, old] : [old, now]
  for (const name of from.required ?? []) {
    if (!to.required?.includes(name) && now.properties?.[name])
      breaks.push(`${path}.${name} ${isTaken ? 'is now required' : 'may now be missing'}`)
  }
  if (isTaken && now.additionalProperties === false && old.additionalProperties !== false)
    breaks.push(`${path} now refuses unknown fields`)
  return breaks
}

function partBreaks(old, now, path, isTaken) {
  const inner = (name, suffix, direction) =>
    typeof old[name] === 'object' || typeof now[name] === 'object'
      ? schemaBreaks(old[name] || {}, now[name] || {}, path + suffix, direction)
      : []
  return [
    ...(isTaken ? boundBreaks(old, now, path) : []),
    ...fieldBreaks(old, now, path, isTaken),
    ...inner('items', '[]', isTaken),
    ...inner('additionalProperties', '.*', isTaken),
    ...inner('takes', '(…)', !isTaken),
    ...inner('gives', '()', isTaken),
  ]
}

/** A new value among an answer's named ones, such as a new kind of reply, counts as an addition. */
function schemaBreaks(old, now, path, isTaken) {
  const [olds, nows] = [alternativesOf(old), alternativesOf(now)]
  const breaks = (isTaken ? olds : nows).flatMap((narrow) => {
    const candidates = (isTaken ? nows : olds).filter(
      (wide) => hasTypeOf(wide, narrow) && !(isTaken && 'const' in wide && wide.const !== narrow.const),
    )
    if (candidates.length === 0)
      return `${path} ${isTaken ? 'no longer takes' : 'may now be'} ${shown(narrow.const ?? narrow.type ?? 'anything')}`
    return candidates
      .map((wide) => (isTaken ? partBreaks(narrow, wide, path, true) : partBreaks(wide, narrow, path, false)))
      .sort((a, b) => a.length - b.length)[0]
  })
  for (const { const: value } of isTaken ? [] : olds) {
    if (value !== undefined && nows.every((each) => 'const' in each && each.const !== value))
      breaks.push(`${path} is no longer ever ${shown(value)}`)
  }
  if (isTaken && 'default' in old && !isDeepStrictEqual(old.default, now.default))
    breaks.push(`${path}: the default was ${shown(old.default)}, and is ${shown(now.default)}`)
  return breaks
}

/** Sentences, one for each removal or incompatible change. */
export function findBreaks(promised, current) {
  const breaks = Object.entries(promised).flatMap(([name, old]) => {
    const now = current[name]
    if (!now) return `${name} is gone`
    return [
      ...schemaBreaks(old.takes ?? {}, now.takes ?? {}, `${name}: input`, true),
      ...schemaBreaks(old.gives ?? {}, now.gives ?? {}, `${name}: output`, false),
    ]
  })
  return [...new Set(breaks)]
}
