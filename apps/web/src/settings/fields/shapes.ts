import type { FieldSchema } from '@postern/shared'

export type Kind =
  | 'switch'
  | 'number'
  | 'choice'
  | 'choices'
  | 'secret'
  | 'line'
  | 'text'
  | 'tags'
  | 'rows'
  | 'group'
  | 'table'
  | 'json'
export type Size = 'small' | 'line' | 'wide'

export interface FieldProps {
  schema: FieldSchema
  label: string
  /** Within a group. A setting's own row shows its label. */
  showsLabel?: boolean
  /** Emptying it leaves it out. */
  isOptional?: boolean
  value: unknown
  onChange(value: unknown): void
  disabled: boolean
  error?: string | undefined
}

const LONGEST_LINE = 500

/** `lastHopOnly` and `forged-friend`, as a label. */
export function inWords(name: string): string {
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replaceAll('-', ' ')
    .toLowerCase()
  return words.charAt(0).toUpperCase() + words.slice(1)
}

/** Keys such as `delaySeconds` carry a unit, which the title may lack. */
export function withUnit(title: string, key: string): string {
  const unit = /(Seconds|Minutes|Hours|Days|Bytes)$/.exec(key)?.[0].toLowerCase()
  return unit && !title.toLowerCase().includes(unit) ? `${title}, in ${unit}` : title
}

const isBlank = (schema: FieldSchema): boolean => schema.type === 'null' || schema.const === ''

/** "A date or nothing" is drawn as a date, and a union of constants as a choice. */
export function plainSchema({ anyOf, ...schema }: FieldSchema): FieldSchema {
  const members = anyOf?.filter((member) => !isBlank(member)) ?? []
  const constants = members.flatMap(({ const: each }) =>
    typeof each === 'string' || typeof each === 'number' ? each : [],
  )
  if (members.length > 0 && constants.length === members.length) return { ...schema, enum: constants }
  return members.length === 1 ? { ...members[0], ...schema } : schema
}

/** The value of a field that was emptied. */
export function emptyValue({ schema, isOptional }: Pick<FieldProps, 'schema' | 'isOptional'>): unknown {
  if (isOptional) return undefined
  return schema.anyOf?.some(({ type }) => type === 'null') ? null : ''
}

function kindOfString({ secret, multiline, maxLength = 0, default: shipped }: FieldSchema): Kind {
  if (secret) return 'secret'
  return (multiline ?? (maxLength > LONGEST_LINE || String(shipped).includes('\n'))) ? 'text' : 'line'
}

export function kindOf(declared: FieldSchema): Kind {
  const schema = plainSchema(declared)
  if (schema.enum) return 'choice'
  switch (schema.type) {
    case 'boolean':
      return 'switch'
    case 'integer':
    case 'number':
      return 'number'
    case 'string':
      return kindOfString(schema)
    case 'array': {
      const item = kindOf(schema.items ?? {})
      return item === 'choice'
        ? 'choices'
        : item === 'line' && !schema.items?.format?.startsWith('date')
          ? 'tags'
          : 'rows'
    }
    case 'object':
      return schema.properties ? 'group' : 'table'
    default:
      return 'json'
  }
}

export function sizeOf(schema: FieldSchema): Size {
  const kind = kindOf(schema)
  if (kind === 'switch' || kind === 'number' || kind === 'choice') return 'small'
  return kind === 'line' || kind === 'secret' ? 'line' : 'wide'
}

/** What a new row starts as. */
export function startingValue(declared: FieldSchema): unknown {
  const schema = plainSchema(declared)
  const required = Object.entries(schema.properties ?? {}).filter(([name]) => schema.required?.includes(name))
  const byType: Record<string, unknown> = {
    boolean: false,
    array: [],
    object: Object.fromEntries(required.map(([name, part]) => [name, startingValue(part)])),
  }
  return schema.default ?? schema.enum?.[0] ?? byType[schema.type ?? ''] ?? ''
}
