import { hostname } from 'node:os'
import { domainOf } from '@postern/analyzers'
import { AccountType, type Alert, alertSchema } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import { alertsSection } from '../monitoring/sections.ts'
import { queueLetter } from '../responses/letters.ts'
import { fillTemplate } from '../responses/own-mail.ts'
import type { Services } from '../services.ts'
import type { Certificates } from '../tls/watching.ts'
import { nodeTroubles, sharedTroubles, type Trouble } from './troubles.ts'
import wording from './wording.json' with { type: 'json' }

export type AlertNeeds = Pick<Services, 'database' | 'layers' | 'environment' | 'site' | 'log'> & {
  certificates: Certificates
}

const SHARED = ''
/** A stopped node's alerts are soon hidden, but kept, so that its return does not announce them again. */
const HIDDEN_AFTER_MS = 10 * 60_000
const FORGOTTEN_AFTER_MS = 86_400_000

const ago = (ms: number): Date => new Date(Date.now() - ms)
const hasSeveralTenants = async (db: Transaction): Promise<boolean> =>
  (await db.tenant.count({ take: 2 })) > 1

async function announce(tx: Transaction, { tenantId, kind, detail }: Trouble, url: string): Promise<void> {
  const { title, advice } = wording.kinds[kind]
  const masters = tenantId ? [{ tenantId, type: AccountType.master }] : []
  const operators = { isOperator: true, type: AccountType.master }
  const people = await tx.account.findMany({ where: { OR: [operators, ...masters] } })
  const tenant = tenantId ? await tx.tenant.findUnique({ where: { id: tenantId } }) : null
  for (const person of people) {
    // Never in the subject, which the operator's fellow masters see in tracking.
    const whose = tenant && tenant.id !== person.tenantId ? `${tenant.name}: ` : ''
    await queueLetter(tx, person.tenantId, {
      from: `postmaster@${domainOf(person.address)}`,
      to: [person.address],
      subject: `Postern: ${title}`,
      text: fillTemplate(wording.letter, { detail: whose + detail, advice, url }),
    })
  }
}

/** Starts and ends episodes. Nodes take turns, and a row and its mail commit together, so each is told once. */
export async function reviewAlerts(needs: AlertNeeds): Promise<void> {
  const { database, layers, environment, site, log } = needs
  const thisNode = `${hostname()} ${environment.dataDir}`
  const settings = await layers.read(alertsSection, {})
  const own = await nodeTroubles(needs, thisNode, settings)
  const url = await site.url()
  await database.transaction(async (tx) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended('alerts', 0))`
    await tx.alert.deleteMany({
      where: { seenAt: { lt: ago(FORGOTTEN_AFTER_MS) }, node: { notIn: [SHARED, thisNode] } },
    })
    const known = new Set((await tx.alert.findMany({ select: { key: true } })).map(({ key }) => key))
    for (const [node, found] of [
      [SHARED, await sharedTroubles(tx, settings)],
      [thisNode, own],
    ] as const) {
      const lasting = found.filter(({ key, isBorderline }) => known.has(key) || !isBorderline)
      await tx.alert.deleteMany({ where: { node, key: { notIn: lasting.map(({ key }) => key) } } })
      for (const trouble of lasting) {
        const { key, kind, tenantId, detail } = trouble
        await tx.alert.upsert({
          where: { key_node: { key, node } },
          create: { key, node, kind, tenantId, detail },
          update: { detail, seenAt: new Date() },
        })
        if (known.has(key)) continue
        log.warn({ kind, tenantId, detail }, 'an alert began')
        if (settings.byMail) await announce(tx, trouble, url)
      }
    }
  })
}

/** One tenant's; or without one, everyone's and the installation's. */
export async function listAlerts(db: Transaction, tenantId: string | undefined): Promise<Alert[]> {
  const rows = await db.alert.findMany({
    where: { tenantId, seenAt: { gt: ago(HIDDEN_AFTER_MS) } },
    include: { tenant: true },
    orderBy: [{ since: 'asc' }, { key: 'asc' }],
    distinct: 'key',
  })
  const namesTenants = rows.length > 0 && !tenantId && (await hasSeveralTenants(db))
  return rows.map(({ key, tenant, detail, since, ...row }) => {
    const kind = alertSchema.shape.kind.parse(row.kind)
    const whose = namesTenants && tenant ? `${tenant.name}: ` : ''
    return { key, kind, ...wording.kinds[kind], detail: whose + detail, since: since.toISOString() }
  })
}
