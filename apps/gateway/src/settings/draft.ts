import type { ListEntry } from '@postern/analyzers'
import type { Draft } from '@postern/shared'
import { InputError } from '../errors.ts'
import { type Catalogue, findList, findSetting, type NamedList } from './catalogue.ts'
import type { Layer } from './layers.ts'
import { parseEntry } from './list-file.ts'
import { type EntryChanges, type Plan, planEntries, planSetting } from './plan.ts'
import { readLines, tidyLine } from './text-file.ts'

/** Typed or pasted lines are read like those of a file. */
function parseLines(list: NamedList, lines: readonly string[]): ListEntry[] {
  const text = lines.join('\n')
  if (text.includes('\0')) throw new InputError(`${list.title}: this is not text`)
  return readLines(list.title, Buffer.from(text)).map((line) =>
    parseEntry(list, lines.length > 1 ? line : { ...line, place: list.title }),
  )
}

export const typedEntry = (list: NamedList, text: string): ListEntry =>
  parseEntry(list, tidyLine(list.name, text))

export function keyOf(list: NamedList, text: string): string {
  return list.kind.keyOf?.(text) ?? typedEntry(list, text).key
}

/** Checks all of a draft against the layers that it would change. */
export function planDraft(
  catalogue: Catalogue,
  layers: readonly Layer[],
  { set = {}, reset = [], lists = {} }: Draft,
): Plan {
  const values = [...reset.map((key): [string, unknown] => [key, undefined]), ...Object.entries(set)]
  return {
    settings: values.map(([key, value]) => planSetting(layers, findSetting(catalogue, key), value)),
    lists: Object.entries(lists).map(([name, { add = [], remove = [], restore = [] }]) => {
      const list = findList(catalogue, name)
      const wanted: EntryChanges = new Map()
      for (const key of restore) wanted.set(key, undefined)
      for (const key of remove) wanted.set(key, null)
      for (const { key, value } of parseLines(list, add)) wanted.set(key, value)
      return planEntries(layers, list, wanted)
    }),
  }
}

/** For the audit log: what changed, without the values, which may be secret. */
export function describePlan({ settings = [], lists = [] }: Plan): string {
  const keys = settings.map(({ setting, value }) =>
    value === undefined ? `${setting.key} reset` : setting.key,
  )
  const entries = lists.map(({ list, entries }) =>
    entries.size > 3 || list.isSecret
      ? `${list.name}: ${entries.size} entries`
      : `${list.name}: ${[...entries].map(([key, value]) => `${typeof value === 'string' ? '+' : '−'}${key}`).join(' ')}`,
  )
  return [...keys, ...entries].join(', ')
}
