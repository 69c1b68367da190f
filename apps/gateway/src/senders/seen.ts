import { randomUUID } from 'node:crypto'
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { domainOf, foldAddress, isAddress } from '@postern/analyzers'
import type { Finding } from '@postern/shared'
import { InputError, messageOf } from '../errors.ts'
import type { Services } from '../services.ts'
import { atLine, readLines } from '../settings/text-file.ts'

/** The tracking list: the addresses and domains that write to a tenant and are on none of its lists. */
export interface SeenSenders {
  note(
    addresses: readonly string[],
    judged: readonly { tenantId: string; findings: readonly Finding[] }[],
  ): void
  /** Counts are gathered in memory, so that a message costs no write of its own. */
  flush(): Promise<void>
  clear(): Promise<void>
  /** Each returns the file and its number of entries. */
  save(): Promise<[string, number]>
  load(): Promise<[string, number]>
  close(): Promise<void>
}

interface Count {
  tenantId: string
  key: string
  count: number
}

const FLUSH_MS = 3000
const MOST_WAITING = 20_000
const LISTED = ['friends.friend', 'spammers.spammer', 'mailinglists.subscribed']

const ADD = `
  INSERT INTO sender_state AS state (scope, "tenantId", kind, key, count, "expiresAt")
  SELECT "tenantId"::text, "tenantId", 'seen', key, sum(count), now() + interval '30 days'
  FROM json_to_recordset($1::json) AS seen ("tenantId" uuid, key text, count float) JOIN tenants ON id = "tenantId"
  GROUP BY "tenantId", key ORDER BY 2, 4
  ON CONFLICT (scope, kind, key) DO UPDATE SET count = state.count + excluded.count, "lastAt" = now(), "expiresAt" = excluded."expiresAt"`

export function createSeenSenders({
  database,
  environment,
  log,
}: Pick<Services, 'database' | 'environment' | 'log'>): SeenSenders {
  const { prisma, pool } = database
  const file = join(environment.dataDir, 'logs', 'tracking.txt')
  const waiting = new Map<string, Count>()

  async function flush(): Promise<void> {
    const counts = [...waiting.values()]
    waiting.clear()
    if (counts.length > 0) await pool.query(ADD, [JSON.stringify(counts)])
  }
  const flushQuietly = (): Promise<void> =>
    flush().catch((error) => log.debug({ err: error }, 'senders were not counted'))
  const timer = setInterval(flushQuietly, FLUSH_MS)

  return {
    flush,
    note(addresses, judged) {
      const usable = addresses
        .map(foldAddress)
        .filter((address) => isAddress(address) && address.isWellFormed())
      const keys = new Set(usable.flatMap((address) => [address, domainOf(address)]))
      const unlisted = judged.filter(
        ({ findings }) => !findings.some(({ analyzer, code }) => LISTED.includes(`${analyzer}.${code}`)),
      )
      for (const tenantId of new Set(unlisted.map((each) => each.tenantId))) {
        for (const key of waiting.size < MOST_WAITING ? keys : [])
          waiting.set(tenantId + key, { tenantId, key, count: (waiting.get(tenantId + key)?.count ?? 0) + 1 })
      }
    },
    async clear() {
      waiting.clear()
      await prisma.senderState.deleteMany({ where: { kind: 'seen' } })
    },
    async save() {
      await flush()
      const rows = await prisma.$queryRaw<
        { line: string }[]
      >`SELECT concat_ws(E'\t', count, key, name) AS line
        FROM sender_state JOIN tenants ON id = "tenantId" WHERE kind = 'seen' ORDER BY count DESC, key`
      await mkdir(dirname(file), { recursive: true, mode: 0o700 })
      const lines = ['# count, address or domain, tenant', ...rows.map((row) => row.line), '']
      const draft = `${file}.${randomUUID()}`
      await writeFile(draft, lines.join('\n'), { mode: 0o600, flush: true })
      await rename(draft, file)
      return [file, rows.length]
    },
    async load() {
      const bytes = await readFile(file).catch((error) => {
        throw new InputError(`Cannot read ${file}: ${messageOf(error)}`)
      })
      const tenants = new Map((await prisma.tenant.findMany()).map(({ name, id }) => [name, id]))
      const counts = readLines(file, bytes).map((line) =>
        atLine(line, (text): Count => {
          const [, count, key = '', name = ''] = /^(\d{1,12}) +(\S{1,320}) +(.+)$/.exec(text) ?? []
          const tenantId = tenants.get(name.toLowerCase())
          if (!tenantId) throw new Error('expected a count, an address or domain, and a tenant’s name')
          return { tenantId, key: key.toLowerCase(), count: Number(count) }
        }),
      )
      if (counts.length === 0 && !bytes.includes('#'))
        throw new InputError(`${file} is empty. CTRK empties the tracking list.`)
      await database.transaction(async (tx) => {
        await tx.senderState.deleteMany({ where: { kind: 'seen' } })
        await tx.$executeRawUnsafe(ADD, JSON.stringify(counts))
      })
      return [file, counts.length]
    },
    async close() {
      clearInterval(timer)
      await flushQuietly()
    },
  }
}
