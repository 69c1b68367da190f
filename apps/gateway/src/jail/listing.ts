import { foldAddress } from '@postern/analyzers'
import { type JailColumn, type JailFilter, type JailPage, type JailQuery, orderOf } from '@postern/shared'
import { z } from 'zod'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { Prisma } from '../database/generated/client.ts'
import { InputError } from '../errors.ts'
import { type Entry, IN_JAIL, toItem, WITH_MESSAGE } from './entries.ts'
import { type ReaderNeeds, readingRights } from './readers.ts'
import { jailsInReach, type Viewer } from './scope.ts'
import { type SearchFilter, searchFilter } from './search/filter.ts'

const { sql, raw, empty } = Prisma

/** Where a page ends: the sorted value as text, and the id that breaks ties. */
interface Mark {
  key: string
  id: string
}

const text = (expression: string): SortKey => ({ expression: `${expression} COLLATE "C"`, type: 'text' })
interface SortKey {
  expression: string
  type: 'text' | 'bigint' | 'uuid'
}

/** Ids grow with time. */
const SORT_KEYS: Record<JailColumn, SortKey> = {
  received: { expression: 'r.id', type: 'uuid' },
  sent: { expression: 'date_part(\'epoch\', coalesce(m."sentAt", m."receivedAt"))::bigint', type: 'bigint' },
  score: { expression: 'r.score', type: 'bigint' },
  size: { expression: 'm.size', type: 'bigint' },
  kind: text('r."jailKind"'),
  action: text(`(CASE WHEN r."releasedAt" IS NULL THEN r.action ELSE 'released' END)`),
  account: text(`coalesce(a.address, '')`),
  to: text('lower(r.address COLLATE "C")'),
  from: text(
    `lower(left(coalesce(nullif(m."fromName", ''), nullif(m."from", ''), m.sender), 100) COLLATE "C")`,
  ),
  subject: text('lower(left(m.subject, 100) COLLATE "C")'),
}
const KEY_FORMS = { text: z.string(), bigint: z.string().regex(/^-?\d{1,15}$/), uuid: z.uuid() }

const VIEWS = {
  all: sql`r."binnedAt" IS NULL`,
  bin: sql`r."binnedAt" IS NOT NULL`,
  review: sql`r."binnedAt" IS NULL AND r."jailKind" = 'spam' AND r."releasedAt" IS NULL
    AND r."markedAs" IS NULL AND NOT r."needsMaster"`,
}

/** A search that the index cannot settle looks at this many candidates for one page, which may so come short. */
const MOST_CANDIDATES = 1000
const CONFIRMED_AT_ONCE = 200

const isOneOf = (ids: string[]): Prisma.Sql =>
  ids.length === 1 ? sql`r."accountId" = ${ids[0]}::uuid` : sql`r."accountId" = ANY(${ids}::uuid[])`

async function conditionsOf(db: Transaction, viewer: Viewer, filter: JailFilter): Promise<Prisma.Sql[]> {
  const { tenantId, accountIds } = await jailsInReach(db, viewer, filter.account ? 'tenant' : filter.scope)
  const named =
    filter.account &&
    (await db.account.findUnique({ where: { address: foldAddress(cleanLine(filter.account)) } }))
  return [
    sql`r."jailKind" IS NOT NULL`,
    VIEWS[filter.view],
    // An account lies within one tenant, and naming both would mislead the planner.
    accountIds ? isOneOf(accountIds) : tenantId && sql`r."tenantId" = ${tenantId}::uuid`,
    filter.account && isOneOf(named ? [named.id] : []),
    filter.kind && sql`r."jailKind" = ${filter.kind}`,
    filter.class && sql`r.class = ${filter.class}`,
    filter.since && sql`r."receivedAt" >= ${new Date(filter.since).toISOString()}::timestamptz`,
    filter.before && sql`r."receivedAt" < ${new Date(filter.before).toISOString()}::timestamptz`,
  ].filter((condition) => typeof condition === 'object')
}

async function searchOf(
  needs: ReaderNeeds,
  viewer: Viewer,
  { q, scope, account }: JailFilter,
): Promise<SearchFilter | undefined> {
  if (!q?.trim()) return undefined
  const { free, mayReadOthers, trace } = await readingRights(needs, viewer)
  const { accountIds } = await jailsInReach(needs.database.prisma, viewer, account ? 'tenant' : scope)
  if (!free || accountIds?.every((id) => free.includes(id))) return searchFilter(q, sql`true`)
  const filter = searchFilter(q, mayReadOthers ? sql`true` : isOneOf(free))
  if (mayReadOthers) await trace('search', cleanLine(q))
  return filter
}

function readCursor(cursor: string, { type }: SortKey): Mark {
  const id = cursor.slice(0, 36)
  const key = type === 'uuid' ? id : Buffer.from(cursor.slice(36), 'base64url').toString()
  if (!z.uuid().safeParse(id).success || !KEY_FORMS[type].safeParse(key).success || key.includes('\0'))
    throw new InputError('The cursor is not the `next` of a page of this list')
  return { id, key }
}

const writeCursor = ({ id, key }: Mark): string =>
  key === id ? id : id + Buffer.from(key).toString('base64url')

function selectMarks(
  query: JailQuery,
  conditions: Prisma.Sql[],
  search: SearchFilter | undefined,
  limit: number,
): Prisma.Sql {
  const { sort, order } = orderOf(query)
  const key = raw(SORT_KEYS[sort].expression)
  const after = query.cursor ? readCursor(query.cursor, SORT_KEYS[sort]) : undefined
  const direction = raw(order === 'asc' ? 'ASC' : 'DESC')
  const beyond = raw(order === 'asc' ? '>' : '<')
  const mark = sql`${after?.key}::${raw(SORT_KEYS[sort].type)}`
  const rest =
    after &&
    (sort === 'received'
      ? sql`r.id ${beyond} ${after.id}::uuid`
      : sql`${key} ${beyond}= ${mark} AND (${key}, r.id) ${beyond} (${mark}, ${after.id}::uuid)`)
  // PostgreSQL drops a left join whose columns nobody uses, but only an inner one can follow an index of messages.
  const join = raw(sort === 'from' || sort === 'subject' ? 'JOIN' : 'LEFT JOIN')
  return sql`SELECT id, key::text FROM (SELECT r.id, ${key} AS key FROM recipients r
    ${join} messages m ON m.id = r."messageId" LEFT JOIN accounts a ON a.id = r."accountId"
    ${search ? sql`JOIN search_texts s ON s."messageId" = r."messageId" AND ${search.condition}` : empty}
    WHERE ${Prisma.join([...conditions, rest ?? sql`true`], ' AND ')}
    ORDER BY ${key} ${direction}, r.id ${direction} LIMIT ${limit}) AS page`
}

/** One page of entries. Only a null `next` ends the list: a page of a search may be short, or even empty. */
export async function findEntries(
  needs: ReaderNeeds,
  viewer: Viewer,
  query: JailQuery,
): Promise<{ entries: Entry[]; next: string | null }> {
  const { prisma } = needs.database
  const conditions = await conditionsOf(prisma, viewer, query)
  const search = await searchOf(needs, viewer, query)
  const most = search && !search.isTight ? MOST_CANDIDATES : (search?.confirm ? 2 : 1) * query.limit + 1
  const candidates = await prisma.$queryRaw<Mark[]>(selectMarks(query, conditions, search, most))
  let found = candidates
  if (search?.confirm) {
    found = []
    for (let at = 0; at < candidates.length && found.length <= query.limit; at += CONFIRMED_AT_ONCE) {
      const some = candidates.slice(at, at + CONFIRMED_AT_ONCE)
      const confirmed = await search.confirm(
        prisma,
        some.map((mark) => mark.id),
      )
      found.push(...some.filter((mark) => confirmed.has(mark.id)))
    }
  }
  const last = found.length > query.limit ? found[query.limit - 1] : candidates[most - 1]
  const ids = found.slice(0, query.limit).map((mark) => mark.id)
  const rows = await prisma.recipient.findMany({
    where: { id: { in: ids }, ...IN_JAIL },
    include: WITH_MESSAGE,
  })
  const byId = new Map(rows.map((row) => [row.id, row]))
  return { entries: ids.flatMap((id) => byId.get(id) ?? []), next: last ? writeCursor(last) : null }
}

export async function listJail(needs: ReaderNeeds, viewer: Viewer, query: JailQuery): Promise<JailPage> {
  const { entries, next } = await findEntries(needs, viewer, query)
  return { items: entries.map((entry) => toItem(viewer, entry)), next }
}

export async function* everyMatch(
  needs: ReaderNeeds,
  viewer: Viewer,
  query: Omit<JailQuery, 'limit'>,
): AsyncGenerator<Entry> {
  let cursor: string | undefined
  do {
    const page = await findEntries(needs, viewer, { ...query, limit: 500, cursor })
    yield* page.entries
    cursor = page.next ?? undefined
  } while (cursor)
}
