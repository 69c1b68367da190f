import { pipeline, Readable } from 'node:stream'
import { createGzip } from 'node:zlib'
import { listAudit } from '../accounts/audit.ts'
import { eachItem } from '../database/filters.ts'
import type { Tenant } from '../database/generated/client.ts'
import { InputError } from '../errors.ts'
import { decompress } from '../jail/contents.ts'
import { track } from '../jail/tracking.ts'
import type { Services } from '../services.ts'
import { fileKinds } from '../settings/file-kinds.ts'
import { hideSecrets } from '../settings/secret-values.ts'
import { writeLines } from '../settings/text-file.ts'
import { readProfile } from './profile.ts'

type Records = AsyncGenerator<{ record: string } & Record<string, unknown>>

const FORMAT = 1
const PAGE = { search: '', limit: 500 }
const WITH_USER = { account: { select: { address: true } } } as const

async function* configuration(services: Services, tenantId: string): Records {
  const { catalogue } = services
  const { prisma } = services.database
  for (const [name, kind] of fileKinds(services)) {
    if (catalogue.lists.has(name)) continue
    const lines = await kind.write(prisma, { tenantId }).catch((error) => {
      // A kind that can only be imported, or that is not a tenant's.
      if (error instanceof InputError) return []
      throw error
    })
    if (lines.length > 0) yield { record: 'file', kind: name, text: writeLines(lines) }
  }
  for (const { key, value, account } of await prisma.setting.findMany({
    where: { tenantId },
    include: WITH_USER,
  })) {
    // Without its declaration, nobody can tell which parts of a value are secret.
    const schema = catalogue.settings.get(key)?.schema
    if (schema)
      yield { record: 'setting', user: account?.address ?? null, key, value: hideSecrets(schema, value) }
  }
  for (const { list, key, value, account } of await prisma.listEntry.findMany({
    where: { tenantId },
    include: WITH_USER,
  })) {
    if (!catalogue.lists.get(list)?.isSecret)
      yield { record: 'entry', user: account?.address ?? null, list, key, value }
  }
  for (const { layer, account } of await prisma.learnedModel.findMany({
    where: { tenantId },
    select: { layer: true, ...WITH_USER },
  })) {
    const model = await prisma.learnedModel.findUnique({ where: { layer } })
    if (model)
      yield {
        record: 'model',
        user: account?.address ?? null,
        format: model.format,
        data: Buffer.from(model.data).toString('base64'),
      }
  }
}

async function* mail({ database: { prisma } }: Services, tenantId: string): Records {
  const reach = { tenantId, withUnowned: false }
  for await (const { steps, status, ...tracked } of eachItem((cursor) =>
    track(prisma, reach, { ...PAGE, cursor }),
  )) {
    // Postern's own letters hold links that log people in.
    const isKept =
      tracked.outcome !== 'written' &&
      (tracked.isInJail || tracked.deliveries.some(({ state }) => state === 'waiting' || state === 'failed'))
    const content =
      isKept && tracked.messageId
        ? await prisma.content.findUnique({ where: { messageId: tracked.messageId } })
        : null
    yield {
      record: 'message',
      ...tracked,
      raw: content && (await decompress(content.compressed)).toString('base64'),
    }
  }
}

async function* records(services: Services, { id: tenantId, ...tenant }: Tenant): Records {
  const { prisma } = services.database
  yield { record: 'tenant', format: FORMAT, ...tenant, logo: (await readProfile(prisma, { tenantId })).logo }
  yield* configuration(services, tenantId)
  yield* mail(services, tenantId)
  const omit = { tenantId: true, accountId: true, challengeId: true, approveUrl: true } as const
  for (const { account, ...stamp } of await prisma.stamp.findMany({
    where: { tenantId },
    include: WITH_USER,
    omit,
  }))
    yield { record: 'stamp', user: account.address, ...stamp }
  for await (const event of eachItem((cursor) => listAudit(prisma, { tenantId }, { ...PAGE, cursor })))
    yield { record: 'audit', ...event }
  yield { record: 'end' }
}

/** All that is the tenant's but its secrets, as gzipped JSON Lines. */
export function exportTenant(services: Services, tenant: Tenant): Readable {
  async function* lines(): AsyncGenerator<string> {
    for await (const record of records(services, tenant)) yield `${JSON.stringify(record)}\n`
  }
  // A fault destroys the last stream too, and so reaches its reader.
  return pipeline(Readable.from(lines(), { objectMode: false }), createGzip(), () => {})
}
