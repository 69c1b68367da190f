import { z } from 'zod'
import { pageQuerySchema, pageSchema } from './paging.ts'
import { verdictSchema } from './report.ts'

const layerNameSchema = z.enum(['shipped', 'installation', 'tenant', 'user'])
export type LayerName = z.infer<typeof layerNameSchema>

/** Stands for a secret in every answer. Sent back, it keeps the secret as it is. */
export const HIDDEN = '(hidden)'

/** The part of JSON Schema from which forms are drawn, with Postern's own notes. */
export interface FieldSchema {
  type?: string
  title?: string
  description?: string
  default?: unknown
  const?: unknown
  enum?: (string | number)[]
  anyOf?: FieldSchema[]
  format?: string
  minimum?: number
  maximum?: number
  maxLength?: number
  maxItems?: number
  items?: FieldSchema
  properties?: Record<string, FieldSchema>
  required?: string[]
  additionalProperties?: FieldSchema | boolean
  secret?: boolean
  multiline?: boolean
  /** It is the text of a mail template: each placeholder, with an example. */
  placeholders?: Record<string, string>
  /** It names a host that Postern will connect to, by default on this port. */
  hostWithPort?: number
}

const sectionHead = {
  id: z.string(),
  title: z.string(),
  help: z.string(),
  isAnalyzer: z.boolean(),
  isLocked: z.boolean(),
}

export const sectionSummarySchema = z.object({
  ...sectionHead,
  isEnabled: z.boolean(),
  /** The settings and list entries that this layer has of its own. */
  changes: z.number(),
  /** The names of its settings and lists, for searching. */
  keywords: z.string(),
})
export type SectionSummary = z.infer<typeof sectionSummarySchema>

const inLayers = <Value extends z.ZodType>(
  value: Value,
): { value: Value; layer: typeof layerNameSchema; inherited: Value } => ({
  value,
  layer: layerNameSchema,
  inherited: value,
})

export const sectionSchema = z.object({
  ...sectionHead,
  /** Only those that this layer may change. */
  settings: z.array(
    z.object({
      key: z.string(),
      schema: z.record(z.string(), z.unknown()).describe('JSON Schema'),
      ...inLayers(z.unknown()),
    }),
  ),
  /** Some of it is set only in a higher layer. */
  hasMoreAbove: z.boolean(),
  findings: z.array(z.object({ code: z.string(), help: z.string(), ...inLayers(z.number()) })),
  mayChangePoints: z.boolean(),
  lists: z.array(
    z.object({
      name: z.string(),
      title: z.string(),
      help: z.string(),
      example: z.string(),
      isSecret: z.boolean(),
    }),
  ),
})
export type SectionView = z.infer<typeof sectionSchema>

const lines = z.array(z.string().max(100_000)).max(100_000).optional()

/** Changes to one layer, which are saved together or tried in a what-if. */
export const draftSchema = z.strictObject({
  set: z.record(z.string(), z.unknown()).optional(),
  reset: z.array(z.string()).max(1000).optional(),
  /** By list. `add` takes lines of its file; `remove` and `restore` take keys. */
  lists: z.record(z.string(), z.strictObject({ add: lines, remove: lines, restore: lines })).optional(),
})
export type Draft = z.infer<typeof draftSchema>

const listEntrySchema = z.object({
  key: z.string(),
  value: z.string(),
  layer: layerNameSchema,
  /** An inherited entry that this layer has removed. */
  isRemoved: z.boolean(),
  /** This layer's entry stands in place of an inherited one. */
  overrides: z.boolean(),
  /** A permanent block from above. */
  isBinding: z.boolean(),
})
export type ListEntryView = z.infer<typeof listEntrySchema>

export const listQuerySchema = pageQuerySchema.extend({
  search: z.string().max(400).optional(),
  show: z.enum(['all', 'own', 'inherited', 'removed']).default('all'),
})
export type ListQuery = z.infer<typeof listQuerySchema>

export const listPageSchema = pageSchema(listEntrySchema).extend({ total: z.number() })
export type ListPage = z.infer<typeof listPageSchema>

export const listMatchSchema = z.object({
  matches: z.array(listEntrySchema.pick({ key: true, value: true, layer: true })),
})
export type ListMatch = z.infer<typeof listMatchSchema>

export const ruleTrialSchema = z.object({
  when: z.unknown(),
  message: z.string().max(500_000),
  sender: z.string().max(320).default(''),
  recipient: z.string().max(320).default(''),
  client: z.string().max(45).default(''),
  helo: z.string().max(255).default(''),
})
export type RuleTrial = z.infer<typeof ruleTrialSchema>

export const ruleResultSchema = z.object({ result: z.enum(['matches', 'does-not-match', 'too-slow']) })
export type RuleResult = z.infer<typeof ruleResultSchema>

export const modelStateSchema = z.object({
  good: z.number(),
  spam: z.number(),
  words: z.number(),
  waiting: z.number(),
  ready: z.boolean(),
  /** How many of each kind make it ready. */
  readyAt: z.number(),
  /** For a personal layer: the model that it corrects. */
  shared: z.object({ good: z.number(), spam: z.number() }).optional(),
})
export type ModelState = z.infer<typeof modelStateSchema>

export const trainingSchema = z.object({ learned: z.number(), total: z.number() })
export type Training = z.infer<typeof trainingSchema>

const judgement = z.object({ score: z.number(), verdict: verdictSchema })

export const whatIfSchema = z.object({
  /** Analysed messages of which there is a record, those that are still stored, and those that were replayed. */
  received: z.number(),
  stored: z.number(),
  replayed: z.number(),
  storesGood: z.boolean(),
  /** The draft could reveal the text of others' mail, so only the caller's own was used. */
  isNarrowed: z.boolean(),
  threshold: z.object({ before: z.number(), after: z.number() }),
  messages: z.array(
    z.object({
      id: z.string(),
      from: z.string(),
      to: z.string(),
      subject: z.string(),
      receivedAt: z.string(),
      /** What a person has said of it, by releasing or marking it. */
      knownAs: z.enum(['good', 'spam']).nullable(),
      before: judgement,
      after: judgement,
    }),
  ),
})
export type WhatIf = z.infer<typeof whatIfSchema>
