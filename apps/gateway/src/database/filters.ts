import type { Page, PageQuery } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import { InputError } from '../errors.ts'
import { cleanLine } from './clean-text.ts'

/** Prisma passes LIKE's wildcards through. */
export function containing(search: string): { contains: string; mode: 'insensitive' } {
  return { contains: cleanLine(search).replace(/[\\%_]/g, '\\$&'), mode: 'insensitive' }
}

const badCursor = (): Error => new InputError('The cursor is not the "next" of an earlier page')

export function idCursor(cursor: string | undefined): string | undefined {
  if (cursor !== undefined && !isUuid(cursor)) throw badCursor()
  return cursor
}

export function offsetCursor(cursor = '0'): number {
  if (!/^\d{1,9}$/.test(cursor)) throw badCursor()
  return Number(cursor)
}

/** For a list that is short enough to load whole. */
export function slicePage<Item>(all: Item[], { limit, cursor }: PageQuery): Page<Item> {
  const end = offsetCursor(cursor) + limit
  return { items: all.slice(end - limit, end), next: end < all.length ? String(end) : null }
}

/** Ids start with their time, so an index on them also finds what is recent. */
export function firstIdAt(time: Date): string {
  const hex = Math.max(0, time.getTime()).toString(16).padStart(12, '0')
  return `${hex.slice(0, 8)}-${hex.slice(8)}-7000-8000-000000000000`
}

export async function* eachItem<Item>(
  load: (cursor: string | undefined) => Promise<Page<Item>>,
): AsyncGenerator<Item> {
  let cursor: string | undefined
  do {
    const page = await load(cursor)
    yield* page.items
    cursor = page.next ?? undefined
  } while (cursor)
}

export async function everyItem<Item>(
  load: (cursor: string | undefined) => Promise<Page<Item>>,
): Promise<Item[]> {
  const items = []
  for await (const item of eachItem(load)) items.push(item)
  return items
}
