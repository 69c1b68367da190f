import type { Draft, SectionView } from '@postern/shared'
import { useState } from 'react'

/** One value of a page, with the edit that waits to be saved. */
export interface Edited<Value> {
  value: Value
  isUnsaved: boolean
  onChange(value: Value): void
  onReset: (() => void) | undefined
}

interface Stored<Value> {
  value: Value
  inherited: Value
  layer: string
}

export interface Edits {
  count: number
  draft: Draft
  /** `name` is a setting's key, or a finding's code. */
  of<Value>(name: string, stored: Stored<Value>): Edited<Value>
  discard(): void
}

const RESET = Symbol('reset')

function draftOf({ id, settings, findings }: SectionView, here: string, edits: Map<string, unknown>): Draft {
  const values = settings.flatMap(({ key }): [string, unknown][] =>
    edits.has(key) ? [[key, edits.get(key)]] : [],
  )
  if (findings.some(({ code }) => edits.has(code))) {
    // A layer's points are one setting, so the codes that were not edited go along.
    const points = findings
      .map(({ code, layer, value }) => [code, edits.get(code) ?? (layer === here ? value : RESET)])
      .filter(([, value]) => value !== RESET)
    values.push([`${id}.points`, points.length > 0 ? Object.fromEntries(points) : RESET])
  }
  return {
    set: Object.fromEntries(values.filter(([, value]) => value !== RESET)),
    reset: values.filter(([, value]) => value === RESET).map(([key]) => key),
  }
}

export function useEdits(section: SectionView, here: string): Edits {
  const [edits, setEdits] = useState(new Map<string, unknown>())
  function edit(name: string, value: unknown, isAsStored: boolean): void {
    setEdits(
      (old) => new Map(isAsStored ? [...old].filter(([each]) => each !== name) : [...old, [name, value]]),
    )
  }
  function of<Value>(name: string, stored: Stored<Value>): Edited<Value> {
    const isUnsaved = edits.has(name)
    const isReset = edits.get(name) === RESET
    const isOwn = stored.layer === here
    return {
      // Only `onChange` below puts a value under this name.
      value: isReset ? stored.inherited : isUnsaved ? (edits.get(name) as Value) : stored.value,
      isUnsaved,
      onChange: (value) => edit(name, value, JSON.stringify(value) === JSON.stringify(stored.value)),
      onReset: (isOwn || isUnsaved) && !isReset ? () => edit(name, RESET, !isOwn) : undefined,
    }
  }
  return { count: edits.size, draft: draftOf(section, here, edits), of, discard: () => setEdits(new Map()) }
}
