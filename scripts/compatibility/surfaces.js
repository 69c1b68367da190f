// Describes the routes, commands, settings and finding codes in the form that breaks.js compares.
import { z } from 'zod'

const CALLERS = ['public', 'login', 'jail', 'settings', 'master', 'operator']
const LAYERS = ['user', 'tenant', 'installation']
const WORDING = ['title', 'description', '$schema']

const from = (ladder, lowest) => ({ enum: ladder.slice(ladder.indexOf(lowest)) })

/** From `[name, schema, isRequired]`. */
export function objectOf(fields) {
  return {
    type: 'object',
    properties: Object.fromEntries(fields.map(([name, schema]) => [name, schema])),
    required: fields.flatMap(([name, , isRequired]) => (isRequired ? name : [])),
  }
}

/** Help texts may change freely. A field that is called `title` has an object for a value, and stays. */
function without(names, schema) {
  const isNote = (name, value) => names.includes(name) && (name === 'default' || typeof value === 'string')
  return JSON.parse(JSON.stringify(schema, (name, value) => (isNote(name, value) ? undefined : value)))
}

function describeRoute({ parameters = [], requestBody, responses, 'x-access': access = 'public' }) {
  const body = requestBody?.content['application/json']?.schema
  const answers = Object.entries(responses).flatMap(([status, { content }]) =>
    content ? [[status, content['application/json'].schema]] : [],
  )
  const inputs = parameters.map(({ in: place, name, schema, required }) => [
    `${place}.${name}`,
    schema,
    required,
  ])
  if (body) inputs.push(['body', body, true])
  return without(WORDING, {
    takes: objectOf([['caller', from(CALLERS, access)], ...inputs]),
    gives: objectOf(answers),
  })
}

export function routesOf({ paths, components }) {
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, route]) => [
      `${method.toUpperCase()} ${path}`,
      describeRoute(route),
    ]),
  )
  const shared = Object.entries(components?.schemas ?? {}).map(([name, schema]) => [
    `#/components/schemas/${name}`,
    { [name.endsWith('Input') ? 'takes' : 'gives']: without(WORDING, schema) },
  ])
  return Object.fromEntries([...routes, ...shared])
}

function wordsOf({ argChoices, defaultValue, variadic }) {
  const word = argChoices ? { enum: argChoices } : { type: 'string' }
  return { anyOf: variadic ? [word, { type: 'array', items: word }] : [word], default: defaultValue }
}

function flagsOf(option) {
  const { long, short, required, optional, mandatory } = option
  const bare = required ? [] : [{ type: 'boolean' }]
  const valued = required || optional ? wordsOf(option) : { anyOf: [] }
  const schema = { ...valued, anyOf: [...bare, ...valued.anyOf] }
  return [long, short].filter(Boolean).map((flag) => [flag, schema, mandatory])
}

export function commandsOf(commands, parents = ['postern']) {
  const described = commands.flatMap((command) =>
    [command.name(), ...command.aliases()].flatMap((name) => {
      const path = [...parents, name]
      const takes = objectOf([
        ...command.registeredArguments.map((each, index) => [
          `argument ${index + 1}`,
          wordsOf(each),
          each.required,
        ]),
        ...command.options.flatMap(flagsOf),
      ])
      return [[path.join(' '), without([], { takes })], ...Object.entries(commandsOf(command.commands, path))]
    }),
  )
  return Object.fromEntries(described)
}

/** Shipped defaults are left out: a release may tune them. */
export function settingsOf({ settings, lists }) {
  const keys = [...settings.values()].map(({ key, schema, layer }) => {
    const value = without(
      [...WORDING, 'default'],
      z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }),
    )
    return [
      key,
      {
        takes: objectOf([
          ['layer', from(LAYERS, layer)],
          ['value', value],
        ]),
      },
    ]
  })
  const names = [...lists.values()].map(({ name, layer }) => [
    `list ${name}`,
    { takes: objectOf([['layer', from(LAYERS, layer)]]) },
  ])
  return Object.fromEntries([...keys, ...names])
}

export function findingsOf({ analyzers }) {
  return Object.fromEntries(
    analyzers.flatMap(({ id, findings }) => Object.keys(findings).map((code) => [`${id}.${code}`, {}])),
  )
}
