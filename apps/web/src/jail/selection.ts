import type { JailItem, JailPage } from '@postern/shared'
import { useRef, useState } from 'react'
import { api } from '../app/api.ts'
import { type Query, withQuery } from '../app/requests.ts'

/** What an action applies to: some messages, or every match of a query. */
export type Target = { items: JailItem[] } | { query: Query }

export interface Selection {
  items: JailItem[]
  isEveryMatch: boolean
  target: Target
  has(id: string): boolean
  /** With `isRange`, also all between it and the one before. */
  toggle(id: string, isRange?: boolean): void
  selectShown(): void
  selectEveryMatch(): void
  clear(): void
}

export async function itemsOf(target: Target): Promise<JailItem[]> {
  if ('items' in target) return target.items
  const items: JailItem[] = []
  let cursor: string | undefined
  do {
    const page = await api<JailPage>('GET', withQuery('/messages', { ...target.query, limit: 500, cursor }))
    items.push(...page.items)
    cursor = page.next ?? undefined
  } while (cursor)
  return items
}

export function useSelection(shown: readonly JailItem[], query: Query): Selection {
  const list = JSON.stringify(query)
  const nothing = { list, ids: new Set<string>(), isEveryMatch: false }
  const [stored, store] = useState(nothing)
  // A selection belongs to the list that it was made in.
  const { ids, isEveryMatch } = stored.list === list ? stored : nothing
  const anchor = useRef('')
  const has = (id: string): boolean => isEveryMatch || ids.has(id)
  const items = shown.filter((item) => has(item.id))
  const select = (chosen: Iterable<string>): void => store({ ...nothing, ids: new Set(chosen) })

  function toggle(id: string, isRange = false): void {
    const order = shown.map((item) => item.id)
    const ends = [
      order.indexOf(id),
      order.indexOf(isRange && order.includes(anchor.current) ? anchor.current : id),
    ]
    const range = order.slice(Math.min(...ends), Math.max(...ends) + 1)
    const now = items.map((item) => item.id)
    select(has(id) ? now.filter((each) => !range.includes(each)) : [...now, ...range])
    anchor.current = id
  }

  return {
    items,
    isEveryMatch,
    target: isEveryMatch ? { query } : { items },
    has,
    toggle,
    selectShown: () => select(shown.map((item) => item.id)),
    selectEveryMatch: () => store({ ...nothing, isEveryMatch: true }),
    clear: () => select([]),
  }
}
