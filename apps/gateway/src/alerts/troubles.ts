import { hostname } from 'node:os'
import type { SettingsOf } from '@postern/analyzers'
import type { Alert } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Environment } from '../environment.ts'
import { diskSpace } from '../monitoring/disk.ts'
import type { alertsSection } from '../monitoring/sections.ts'
import { counted } from '../settings/transfer.ts'
import { daysLeft, describeExpiry } from '../tls/certificate.ts'
import type { Certificates } from '../tls/watching.ts'

type Thresholds = SettingsOf<typeof alertsSection.settings>

export interface Trouble extends Pick<Alert, 'key' | 'kind' | 'detail'> {
  tenantId: string | null
  /** Not bad enough to start an episode, nor good enough to end one: a figure at its limit makes one alert. */
  isBorderline?: boolean
}

/** Postern's own mail does not count: a reply to a stranger often waits for days, and an alert must not feed itself. */
const QUEUES = `
  SELECT "tenantId", count(*)::int AS length, (extract(epoch FROM now() - min("queuedAt")) / 60)::float AS minutes
  FROM deliveries WHERE state = 'waiting' AND kind NOT IN ('notice', 'bounce', 'reply') GROUP BY 1`

/** What every node sees alike. */
export async function sharedTroubles(
  tx: Transaction,
  { queueLength, queueMinutes }: Thresholds,
): Promise<Trouble[]> {
  const queues = await tx.$queryRawUnsafe<{ tenantId: string; length: number; minutes: number }[]>(QUEUES)
  const directories = await tx.ldapDirectory.findMany({ where: { isFailing: true } })
  return [
    ...queues
      .filter(({ length, minutes }) => length >= queueLength / 2 || minutes >= queueMinutes / 2)
      .map(
        ({ tenantId, length, minutes }): Trouble => ({
          key: `queue ${tenantId}`,
          kind: 'queue',
          tenantId,
          isBorderline: length < queueLength && minutes < queueMinutes,
          detail: `${counted(length, 'delivery is', 'deliveries are')} waiting, the oldest for ${counted(Math.floor(minutes), 'minute')}.`,
        }),
      ),
    ...directories.map(
      ({ id, tenantId, name, outcome }): Trouble => ({
        key: `directory ${id}`,
        kind: 'directory',
        tenantId,
        detail: `The last sync of ${name} failed. ${outcome}`,
      }),
    ),
  ]
}

export async function nodeTroubles(
  { environment, certificates }: { environment: Environment; certificates: Certificates },
  node: string,
  { freeMegabytes, certificateDays }: Thresholds,
): Promise<Trouble[]> {
  const troubles = new Map<string, Omit<Trouble, 'key' | 'tenantId'>>()
  const { freeBytes, summary } = await diskSpace(environment)
  if (freeBytes < 1.2 * freeMegabytes * 1e6)
    troubles.set(`disk ${node}`, {
      kind: 'disk',
      isBorderline: freeBytes >= freeMegabytes * 1e6,
      detail: `The disk of ${environment.dataDir} on ${hostname()} has ${summary}.`,
    })
  // By fingerprint, so that a certificate which many nodes and both listeners use makes one alert.
  for (const { origin, current, fault } of certificates.all) {
    const { fingerprint256 } = current.parsed
    if (daysLeft(current) < certificateDays)
      troubles.set(`expiry ${fingerprint256}`, {
        kind: 'certificate',
        detail: `The certificate ${origin} ${describeExpiry(current)}.`,
      })
    if (fault)
      troubles.set(`renewal ${fingerprint256}`, {
        kind: 'certificate',
        detail: `The new certificate in ${origin} on ${hostname()} cannot be used (${fault}). The old one stays in use, and ${describeExpiry(current)}.`,
      })
  }
  return [...troubles].map(([key, trouble]) => ({ ...trouble, key, tenantId: null }))
}
