import { type FieldSchema, HIDDEN } from '@postern/shared'
import { z } from 'zod'
import type { Secrets } from '../data-folder/keys.ts'
import { InputError } from '../errors.ts'

const described = new WeakMap<z.core.$ZodType, FieldSchema>()

/** A setting's declaration as JSON Schema, with the notes that `.meta()` gave it or its parts. */
export function describe(schema: z.core.$ZodType): FieldSchema {
  const field =
    described.get(schema) ?? (z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as FieldSchema)
  described.set(schema, field)
  return field
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const isSealed = (value: unknown): boolean => isObject(value) && typeof value.sealed === 'string'

/** Replaces each secret in a value. `old` is the same place in another value; rows pair up by their first field. */
function mapSecrets(
  field: FieldSchema,
  value: unknown,
  replace: (secret: unknown, old: unknown) => unknown,
  old?: unknown,
): unknown {
  const { secret, items, properties } = field
  if (secret) return value === '' ? value : replace(value, old)
  if (items && Array.isArray(value)) {
    const [name = ''] = Object.keys(items.properties ?? {})
    const twinOf = (row: unknown): unknown =>
      isObject(row) && Array.isArray(old) ? old.find((each) => each?.[name] === row[name]) : undefined
    return value.map((row) => mapSecrets(items, row, replace, twinOf(row)))
  }
  if (!properties || !isObject(value)) return value
  const mapped = Object.entries(value).map(([name, part]) => [
    name,
    mapSecrets(properties[name] ?? {}, part, replace, isObject(old) ? old[name] : undefined),
  ])
  return Object.fromEntries(mapped)
}

async function convertSecrets(
  schema: z.core.$ZodType,
  value: unknown,
  convert: (secret: unknown) => Promise<unknown>,
): Promise<unknown> {
  const found: unknown[] = []
  mapSecrets(describe(schema), value, (secret) => found.push(secret))
  const converted = await Promise.all(found.map(convert))
  return mapSecrets(describe(schema), value, () => converted.shift())
}

export const hideSecrets = (schema: z.core.$ZodType, value: unknown): unknown =>
  mapSecrets(describe(schema), value, () => HIDDEN)

/** Puts back the secrets that `hideSecrets` took out of the value in force. */
export function keepSecrets(key: string, schema: z.core.$ZodType, value: unknown, inForce: unknown): unknown {
  function keep(secret: unknown, old: unknown): unknown {
    if (secret !== HIDDEN) return secret
    if (old === undefined)
      throw new InputError(`${key}: enter the secret again for an entry that has changed`)
    return old
  }
  return mapSecrets(describe(schema), value, keep, inForce)
}

export const sealSecrets = (secrets: Secrets, schema: z.core.$ZodType, value: unknown): Promise<unknown> =>
  convertSecrets(schema, value, async (secret) =>
    isSealed(secret) ? secret : { sealed: await secrets.seal(String(secret)) },
  )

export const mayHoldSecret = (schema: z.core.$ZodType): boolean =>
  JSON.stringify(describe(schema)).includes('"secret":true')

export function hasPlainSecret(schema: z.core.$ZodType, value: unknown): boolean {
  const found: unknown[] = []
  mapSecrets(describe(schema), value, (secret) => found.push(secret))
  return !found.every(isSealed)
}

/** A value that was stored before it was declared secret is taken as it is. */
export const openSecrets = (secrets: Secrets, schema: z.core.$ZodType, value: unknown): Promise<unknown> =>
  convertSecrets(schema, value, async (secret) =>
    isObject(secret) ? secrets.open(String(secret.sealed)) : secret,
  )
