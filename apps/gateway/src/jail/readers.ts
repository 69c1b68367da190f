import { recordAudit } from '../accounts/audit.ts'
import { Forbidden } from '../errors.ts'
import type { Services } from '../services.ts'
import { jailSection } from '../settings/sections.ts'
import type { Entry } from './entries.ts'
import { ownJails, type Viewer } from './scope.ts'

export type ReaderNeeds = Pick<Services, 'database' | 'layers'>

/** Whose mail someone may read, beyond its sender, subject and report. */
export interface ReadingRights {
  /** The jails that they read freely; undefined for all. */
  free: string[] | undefined
  /** Whether they may read the rest of what they can reach, which leaves a trace. */
  mayReadOthers: boolean
  trace(action: string, target: string): Promise<void>
}

/** A list that refreshes itself would repeat its line in the audit log without end. */
const SAME_TRACE_MS = 10 * 60_000

/** A master reads someone else's mail only if the tenant allows it, even from within that user's view. */
export async function readingRights(
  { database: { prisma }, layers }: ReaderNeeds,
  viewer: Viewer,
): Promise<ReadingRights> {
  if (viewer.kind === 'operator') return { free: undefined, mayReadOthers: true, trace: async () => {} }
  const person = viewer.switchedFrom ?? viewer.account
  const { tenantId, address: actor } = person
  return {
    free: await ownJails(prisma, person.id),
    mayReadOthers: (await layers.read(jailSection, { tenantId })).mastersReadMail,
    async trace(action, target) {
      const event = { tenantId, actor, action, target }
      const where = { ...event, at: { gt: new Date(Date.now() - SAME_TRACE_MS) } }
      if (action !== 'search' || !(await prisma.auditEvent.findFirst({ where })))
        await recordAudit(prisma, event)
    },
  }
}

export async function admitReader(rights: ReadingRights, entry: Entry, action = 'read'): Promise<boolean> {
  if (!rights.free || rights.free.includes(entry.accountId ?? '')) return true
  if (rights.mayReadOthers) await rights.trace(action, `${entry.id} for ${entry.address}`)
  return rights.mayReadOthers
}

export async function requireReader(
  needs: ReaderNeeds,
  viewer: Viewer,
  entry: Entry,
  action = 'read',
): Promise<void> {
  if (!(await admitReader(await readingRights(needs, viewer), entry, action)))
    throw new Forbidden('Only its recipient may read this message')
}
