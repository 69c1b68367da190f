import { MODEL_SIZES, type Model, type ModelKind } from '@postern/analyzers'
import { z } from 'zod'
import { InputError, messageOf } from '../errors.ts'

export const MODEL_FORMAT = 1

const amount = z.number().min(0)
const byLabel = z.object({ good: amount, spam: amount })
type WordRow = [word: string, good: number, spam: number, day: number]

const isAmount = (value: unknown): boolean => Number.isFinite(value) && Number(value) >= 0

/** Not a schema, which takes a third of a second for a tenant's words, on the thread that takes the mail. */
function isWordRow(row: unknown): boolean {
  if (!Array.isArray(row) || row.length !== 4) return false
  return typeof row[0] === 'string' && isAmount(row[1]) && isAmount(row[2]) && Number.isFinite(row[3])
}

const fileSchema = z.object({
  format: z.literal(MODEL_FORMAT, `this Postern reads format ${MODEL_FORMAT}`),
  messages: byLabel,
  totals: byLabel,
  words: z.custom<WordRow[]>(
    (rows) => Array.isArray(rows) && rows.every(isWordRow),
    'expected rows of a word, two counts and a day',
  ),
  weights: z.string(),
})

/** The form in which a model is both exported and stored. */
export function formatModel({ messages, totals, words, weights }: Model): string {
  const rows = [...words].map(([word, { good, spam, day }]) => [word, good, spam, day])
  const packed = Buffer.from(weights.buffer, weights.byteOffset, weights.byteLength).toString('base64')
  return JSON.stringify({ format: MODEL_FORMAT, messages, totals, words: rows, weights: packed })
}

export function parseModel(text: string, kind: ModelKind): Model {
  try {
    const { messages, totals, words, weights: packed } = fileSchema.parse(JSON.parse(text))
    const bytes = Buffer.from(packed, 'base64')
    if (bytes.length !== 4 * MODEL_SIZES[kind].weights)
      throw new Error(`it does not have the ${MODEL_SIZES[kind].weights} weights of a ${kind} model`)
    const weights = new Float32Array(Uint8Array.from(bytes).buffer)
    if (!weights.every(Number.isFinite)) throw new Error('a weight is not a number')
    return {
      messages,
      totals,
      weights,
      words: new Map(words.map(([word, good, spam, day]) => [word, { good, spam, day }])),
    }
  } catch (error) {
    const cause =
      error instanceof z.ZodError
        ? `${error.issues[0]?.path.join('.')}: ${error.issues[0]?.message}`
        : messageOf(error)
    throw new InputError(`This is not a Postern model: ${cause}`)
  }
}
