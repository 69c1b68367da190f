import { blacklists, probe, zonesInUse } from '@postern/analyzers'
import { type Page, type Remembered, type SearchedPage, toPage, type ZoneHealth } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { containing, offsetCursor } from '../database/filters.ts'
import type { Services } from '../services.ts'
import { INSTALLATION, type Scope } from '../settings/layers.ts'
import type { Slot } from './state.ts'

type Shelf = Omit<Slot, 'key'>

/** Newest first. */
export async function listRemembered(
  db: Transaction,
  { tenantId, kind }: Shelf,
  { search, limit, cursor }: SearchedPage,
): Promise<Page<Remembered>> {
  const skip = offsetCursor(cursor)
  const rows = await db.senderState.findMany({
    where: { scope: tenantId ?? INSTALLATION, kind, key: containing(search), expiresAt: { gt: new Date() } },
    orderBy: [kind === 'seen' ? { count: 'desc' } : { lastAt: 'desc' }, { key: 'asc' }],
    skip,
    take: limit + 1,
  })
  const items = rows.map((row) => ({
    ...row,
    lastAt: row.lastAt.toISOString(),
    expiresAt: row.expiresAt.toISOString(),
  }))
  return toPage(items, limit, () => String(skip + limit))
}

/** One key, or without one all of that kind. Returns how many there were. */
export async function forgetRemembered(
  db: Transaction,
  { tenantId, kind }: Shelf,
  key: string | undefined,
): Promise<number> {
  const where = { scope: tenantId ?? INSTALLATION, kind, key: key && cleanLine(key) }
  return (await db.senderState.deleteMany({ where })).count
}

export async function probeZones(
  { layers, dns, state }: Pick<Services, 'layers' | 'dns' | 'state'>,
  scope: Scope,
): Promise<ZoneHealth[]> {
  return Promise.all(
    zonesInUse(await layers.read(blacklists, scope)).map(async (zone) => ({
      zone: zone.zone,
      kind: zone.kind ?? 'address',
      health: dns ? await probe(dns, zone) : 'off',
      suspendedAt: (await state.find({ kind: 'suspended', key: zone.zone }))?.lastAt.toISOString() ?? null,
    })),
  )
}
