import type { JailMessage } from '@postern/shared'
import type { Database } from '../database/database.ts'
import type { Scanner } from '../scanning/pool.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { jailSection, scanningSection } from '../settings/sections.ts'
import { type Entry, findEntry, reportOf } from './entries.ts'
import type { Viewer } from './scope.ts'
import { decompress } from './storage.ts'

interface Needs {
  database: Database
  layers: LayerStore
  scanner: Scanner
}

/** A master reads someone else's mail only if the tenant allows it, and never without a trace. */
async function admitReader({ database, layers }: Needs, viewer: Viewer, entry: Entry): Promise<boolean> {
  if (viewer.kind === 'operator' || viewer.account.id === entry.accountId) return true
  const { tenantId } = entry
  if (!(await layers.read(jailSection, { tenantId })).mastersReadMail) return false
  const target = `${entry.id} for ${entry.address}`
  await database.prisma.auditEvent.create({
    data: { tenantId, actor: viewer.account.address, action: 'read', target },
  })
  return true
}

export async function readEntry(needs: Needs, viewer: Viewer, id: string): Promise<JailMessage> {
  const { prisma } = needs.database
  const entry = await findEntry(prisma, viewer, id)
  const report = reportOf(viewer, entry)
  if (!(await admitReader(needs, viewer, entry))) return { ...report, body: null }
  const { compressed } = await prisma.content.findUniqueOrThrow({ where: { messageId: entry.messageId } })
  const { deadlineSeconds } = await needs.layers.read(scanningSection, {})
  // Parsed in a scanning thread, like any other stranger's bytes.
  const { body } = await needs.scanner.scan({
    raw: await decompress(compressed),
    addressees: [],
    hostname: '',
    deadlineSeconds,
    wantsBody: true,
  })
  return { ...report, body: body ?? null }
}
