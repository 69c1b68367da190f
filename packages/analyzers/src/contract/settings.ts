import { z } from 'zod'
import type { LayerName } from '../lists/list.ts'

export type WritableLayer = Exclude<LayerName, 'shipped'>

/** A group of settings, named `id.setting`. Every analyzer is one; so are the gateway's own groups. */
export interface Section<Shape extends z.ZodRawShape = z.ZodRawShape> {
  id: string
  title: string
  help: string
  settings: Shape
  /** The lowest layer that may change its settings; `user` if not given. */
  layer?: WritableLayer
}

export type SettingsOf<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>

export interface SettingNotes {
  title: string
  description: string
  layer?: WritableLayer
}

/** Gives a schema, which must have a default, its label and help. */
export function setting<Schema extends z.ZodType>(
  schema: Schema,
  title: string,
  description: string,
  layer?: WritableLayer,
): Schema {
  return schema.meta({ title, description, ...(layer && { layer }) })
}

export function notesOf(schema: z.core.$ZodType): Partial<SettingNotes> {
  return (z.globalRegistry.get(schema) ?? {}) as Partial<SettingNotes>
}

export function defineSection<Shape extends z.ZodRawShape>(section: Section<Shape>): Section<Shape> {
  return section
}

export const pointsSchema = z.number().int().min(-999_999).max(999_999)

/** An analyzer with a setting named `cap` adds at most that many points. */
export function capSetting(points: number): z.ZodDefault<z.ZodNumber> {
  return setting(
    pointsSchema.min(0).default(points),
    'Most points',
    'This analyzer adds no more than this to a score.',
  )
}
