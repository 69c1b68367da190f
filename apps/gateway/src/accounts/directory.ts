import { AccountType, type Limits } from '@postern/shared'
import { batched, isRefusedStatement } from '../database/batching.ts'
import { type Changes, cached, DIRECTORY } from '../database/changes.ts'
import type { Database } from '../database/database.ts'

export interface LocalDomain {
  name: string
  tenantId: string
  primary: string | null
  isSuspended: boolean
}

export interface Owner {
  id: string
  tenantId: string
  type: number
  address: string
  aliases: string[]
  /** Only then does RCPT need the account's own layer, which takes several queries to load. */
  setsGreylisting: boolean
}

/** Who is who, for the SMTP listener. Names are folded. */
export interface Directory {
  domain(name: string): Promise<LocalDomain | undefined>
  /** The account with this address or alias. */
  owner(address: string): Promise<Owner | undefined>
  limits(tenantId: string): Promise<Limits>
  firstMaster(tenantId: string): Promise<string | undefined>
  /** The domain whose postmaster gets mail to a bare `postmaster`. */
  firstDomain(): Promise<string | undefined>
}

const GAP_MS = 2
const CACHE = { max: 20_000, sharedTopic: DIRECTORY }

const OWNERS = `
  SELECT asked, id, "tenantId", type, address, ARRAY(SELECT address FROM aliases WHERE "accountId" = accounts.id) AS aliases,
    EXISTS (SELECT FROM settings WHERE layer = accounts.id::text AND key = 'greylist.enabled') AS "setsGreylisting"
  FROM json_array_elements_text($1) AS asked, LATERAL (
    SELECT id, "tenantId", type, address FROM accounts
    WHERE address = asked OR id = (SELECT "accountId" FROM aliases WHERE address = asked) LIMIT 1) AS accounts`

const DOMAIN = `
  SELECT domains.name, "tenantId", "primary", suspended AS "isSuspended"
  FROM domains JOIN tenants ON tenants.id = "tenantId" WHERE domains.name = $1`

const LIMITS = 'SELECT "maxAccounts", "maxMegabytes", "maxMessagesPerHour" FROM tenants WHERE id = $1'
const NO_LIMITS = { maxAccounts: null, maxMegabytes: null, maxMessagesPerHour: null }

export function createDirectory({ mailPool: pool, prisma }: Database, changes: Changes): Directory {
  /** Named, so that each connection plans the statement only once. */
  async function first<Row extends object>(
    name: string,
    text: string,
    key: string,
  ): Promise<Row | undefined> {
    return (await pool.query<Row>({ name, text, values: [key] })).rows[0]
  }
  async function ownersOf(addresses: string[]): Promise<(Owner | undefined)[]> {
    const values = [JSON.stringify(addresses)]
    const { rows } = await pool.query<Owner & { asked: string }>({ name: 'owners', text: OWNERS, values })
    const owners = new Map(rows.map(({ asked, ...owner }) => [asked, owner]))
    return addresses.map((address) => owners.get(address))
  }
  return {
    domain: cached(changes, CACHE, (name) => first<LocalDomain>('domain', DOMAIN, name)),
    // Not cached: with many accounts nearly every address would miss, and any change would empty it.
    owner: batched(ownersOf, { gapMs: GAP_MS, mayBeOnesFault: isRefusedStatement }),
    limits: cached(
      changes,
      CACHE,
      async (tenantId) => (await first<Limits>('limits', LIMITS, tenantId)) ?? NO_LIMITS,
    ),
    async firstMaster(tenantId) {
      const orderBy = [{ isOperator: 'desc' }, { id: 'asc' }] as const
      return (
        await prisma.account.findFirst({
          where: { tenantId, type: AccountType.master },
          orderBy: [...orderBy],
        })
      )?.address
    },
    async firstDomain() {
      return (
        await prisma.domain.findFirst({
          where: { primary: null },
          orderBy: [{ tenantId: 'asc' }, { createdAt: 'asc' }],
        })
      )?.name
    },
  }
}
