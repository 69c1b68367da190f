import { AccountType } from '@postern/shared'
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
}

/** Who is who, cached for the SMTP listener. Names are folded. */
export interface Directory {
  domain(name: string): Promise<LocalDomain | undefined>
  /** The account with this address or alias. */
  owner(address: string): Promise<Owner | undefined>
  firstMaster(tenantId: string): Promise<string | undefined>
  /** The domain whose postmaster gets mail to a bare `postmaster`. */
  firstDomain(): Promise<string | undefined>
}

const CACHE = { max: 20_000, sharedTopic: DIRECTORY }

const OWNER = `
  SELECT id, "tenantId", type, address, ARRAY(SELECT address FROM aliases WHERE "accountId" = accounts.id) AS aliases
  FROM accounts WHERE address = $1 OR id = (SELECT "accountId" FROM aliases WHERE address = $1)`

const DOMAIN = `
  SELECT domains.name, "tenantId", "primary", suspended AS "isSuspended"
  FROM domains JOIN tenants ON tenants.id = "tenantId" WHERE domains.name = $1`

export function createDirectory({ pool, prisma }: Database, changes: Changes): Directory {
  return {
    domain: cached(changes, CACHE, async (name) => (await pool.query<LocalDomain>(DOMAIN, [name])).rows[0]),
    owner: cached(changes, CACHE, async (address) => (await pool.query<Owner>(OWNER, [address])).rows[0]),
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
