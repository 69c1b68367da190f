const CLOSED_PORT = '127.0.0.1:1'

/** What goes in a field, by its name. Whatever else might be taken for a host is loopback. */
function choicesFor(name, { ids, names, address }) {
  const byName = [
    [/^ids?$/, ids],
    [/^(user|account|address|email|with|to|aliases|master|recipient|contact)$/, [address]],
    [/^(name|domains?|primary|tenant)$/, names],
    [/^(search|q|key|text)$/, [address, names[0]]],
    [/^scope$/, ['tenant']],
    [/^(list|kind)$/, ['friends', 'accounts']],
    [/^section$/, ['score']],
    [/^(hosts|servers)$/, [CLOSED_PORT]],
    [/^(issuer|url)$/, [`https://${CLOSED_PORT}`]],
  ]
  return byName.find(([pattern]) => pattern.test(name))?.[1]
}

/** The values to try for a schema: the first of each field together, then each other value by itself. */
function valuesOf(schema, name, victim) {
  const alternatives = schema.anyOf ?? schema.oneOf
  if (alternatives) return alternatives.flatMap((each) => valuesOf(each, name, victim))
  if (schema.enum) return schema.enum
  if (schema.type === 'array') return valuesOf(schema.items, name, victim).map((value) => [value])
  if (schema.type === 'boolean') return [true, false]
  if (schema.type === 'integer' || schema.type === 'number') return [Math.max(schema.minimum ?? 1, 1)]
  if (schema.type !== 'object') return choicesFor(name, victim) ?? ['127.0.0.1']
  const fields = Object.entries(schema.properties ?? {}).flatMap(([field, inner]) => {
    const values = valuesOf(inner, field, victim)
    if (schema.required?.includes(field)) return [[field, values]]
    if (choicesFor(field, victim)) return [[field, [undefined, ...values]]]
    return inner.enum ? [[field, [undefined, ...values]]] : []
  })
  const base = Object.fromEntries(fields.map(([field, values]) => [field, values[0]]))
  return [
    base,
    ...fields.flatMap(([field, values]) => values.slice(1).map((value) => ({ ...base, [field]: value }))),
  ]
}

export function routesOf(document) {
  return Object.entries(document.paths).flatMap(([url, methods]) =>
    Object.entries(methods).map(([method, operation]) => {
      const path = url.replace('/api/v1', '')
      return {
        method: method.toUpperCase(),
        path,
        name: `${method.toUpperCase()} ${path}`,
        isApi: path !== url,
        ...operation,
      }
    }),
  )
}

/** Requests for a route that name the victim's things in every place that the OpenAPI document offers. */
export function aimedRequests({ method, path, parameters = [], requestBody }, victim, bodies) {
  const body = requestBody?.content['application/json']?.schema
  const whole = {
    type: 'object',
    properties: {
      ...Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
      ...(body && !bodies && { $body: body }),
    },
    required: ['$body', ...parameters.flatMap(({ name, required }) => (required ? name : []))],
  }
  return valuesOf(whole, '', victim).flatMap(({ $body, ...values }) => {
    const query = Object.entries(values).filter(
      ([name, value]) => value !== undefined && !path.includes(`{${name}}`),
    )
    const url = `${path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(values[name]))}?${new URLSearchParams(query)}`
    return (bodies ?? [$body]).map((each) => [method, url, each])
  })
}

/** Each way of putting a NUL at the end of one text within a value. */
function spoil(value) {
  if (typeof value === 'string') return [`${value}\0`]
  if (Array.isArray(value)) return spoil(value[0]).map((first) => [first])
  return Object.entries(value ?? {}).flatMap(([name, inner]) =>
    spoil(inner).map((spoiled) => ({ ...value, [name]: spoiled })),
  )
}

/** Requests with a NUL in one place each: a part of the path, a field of the query, or a text in the body. */
export function spoiledRequests(route, victim) {
  const [[method, url, body]] = aimedRequests(route, victim)
  const [path, query] = url.split('?')
  const steps = path.split('/')
  const inPath = route.path
    .split('/')
    .flatMap((step, index) => (step.startsWith('{') ? steps.with(index, `${steps[index]}%00`).join('/') : []))
  const inQuery = (route.parameters ?? [])
    .filter(
      (parameter) => parameter.in === 'query' && parameter.schema.type === 'string' && !parameter.schema.enum,
    )
    .map(
      ({ name }) => new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(query)), [name]: 'a\0' }),
    )
  const fields = route.requestBody?.content['application/json']?.schema.properties ?? {}
  const optional = Object.keys(fields).filter(
    (name) => fields[name].type === 'string' && body[name] === undefined,
  )
  return [
    ...inPath.map((spoiled) => [method, `${spoiled}?${query}`, body]),
    ...inQuery.map((spoiled) => [method, `${path}?${spoiled}`, body]),
    ...spoil(body).map((spoiled) => [method, url, spoiled]),
    ...optional.map((name) => [method, url, { ...body, [name]: '\0' }]),
  ]
}
