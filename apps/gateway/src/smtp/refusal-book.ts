import { clientKey, withoutTag } from '@postern/analyzers'
import { LRUCache } from 'lru-cache'
import type { Logger } from 'pino'
import type { RefusalRecord } from '../jail/tracking.ts'
import type { Activity, Visit } from '../monitoring/activity.ts'
import type { ListenerPolicy } from './policy.ts'
import type { Destination } from './recipients.ts'
import { Reply } from './reply.ts'

export interface RefusalNeeds {
  recordRefusals(refusals: RefusalRecord[]): Promise<void>
  log: Logger
  activity: Activity
}

/** What the client offered. */
export interface Offer {
  sender: string
  recipients: readonly (Pick<Destination, 'address'> & Partial<Destination>)[]
  size?: number
}

export interface RefusalBook {
  /** Tells the log, the statistics and tracking, and returns what the client hears. */
  refuse(error: unknown, visit: Visit, offer: Offer): Promise<Reply>
  noteTurnedAway(client: string, reply: Reply): void
}

/** For one client in an hour. A refusal costs a stranger nothing, and must not fill the disk. */
export const MOST_TRACKED = { offers: 2000, connections: 10 }

const textOf = ({ responseCode, message }: Reply): string => `${responseCode} ${message}`

export function createRefusalBook(
  { recordRefusals, log, activity }: RefusalNeeds,
  policy: () => Pick<ListenerPolicy, 'carriesOthers'>,
): RefusalBook {
  const tracked = new LRUCache<string, number>({ max: 20_000, ttl: 3_600_000, noUpdateTTL: true })

  async function track(
    kind: keyof typeof MOST_TRACKED,
    client: string,
    records: RefusalRecord[],
  ): Promise<void> {
    const key = `${kind} ${clientKey(client)}`
    const count = tracked.get(key) ?? 0
    const isUnlimited = kind === 'offers' && policy().carriesOthers(client)
    if (count >= MOST_TRACKED[kind] && !isUnlimited) return
    tracked.set(key, count + records.length)
    await recordRefusals(records).catch((error) => log.debug({ err: error }, 'a refusal was not tracked'))
  }

  /** Anything unforeseen is temporary: the sender keeps the message and tries again. */
  function toReply(error: unknown): Reply {
    if (error instanceof Reply) return error
    log.error({ err: error }, 'mail was deferred')
    return new Reply(451, '4.3.0 The mail store is not available; try again later')
  }

  return {
    async refuse(error, visit, { sender, recipients: typed, size = 0 }) {
      const reply = toReply(error)
      const common = { client: visit.client, sender, reply: textOf(reply) }
      // A tag may be a correction address's password.
      const recipients = typed.map((each) => ({ ...each, address: withoutTag(each.address) }))
      log.info({ session: visit.session, ...common, to: recipients.map(({ address }) => address) }, 'refused')
      const status = reply.responseCode >= 500 ? 'rejected' : 'deferred'
      activity.emit('answered', {
        ...visit,
        sender,
        size,
        recipients: recipients.map(({ address, owner }) => ({ address, account: owner?.address, status })),
      })
      const records = recipients.map(({ address, tenantId }) => ({
        ...common,
        address,
        tenantId: tenantId ?? reply.tenantId ?? null,
      }))
      // Otherwise the database is likely away, and only the log has it.
      if (error instanceof Reply) await track('offers', visit.client, records)
      return reply
    },
    noteTurnedAway(client, reply) {
      const record = { client, sender: '', address: '', tenantId: null, reply: textOf(reply) }
      void track('connections', client, [record])
    },
  }
}
