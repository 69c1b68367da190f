import type { Logger } from 'pino'
import type { SMTPServerDataStream, SMTPServerOptions, SMTPServerSession } from 'smtp-server'
import type { Directory } from '../accounts/directory.ts'
import type { RefusalRecord } from '../jail/tracking.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import type { Submission } from './intake.ts'
import type { ListenerPolicy } from './policy.ts'
import { createReceiver } from './receive.ts'
import { checkRelaySender, type Destination, onTheWire, resolveRecipient } from './recipients.ts'
import { Reply } from './reply.ts'

export interface SessionNeeds {
  directory: Directory
  layers: LayerStore
  takeIn(submission: Submission): Promise<string>
  recordRefusals(refusals: RefusalRecord[]): Promise<void>
  log: Logger
}

interface Transaction {
  sender: string
  relayTenant: string | undefined
  /** By lower-case address, since a repeated RCPT is one recipient. */
  destinations: Map<string, Destination>
}

type Handlers = Required<
  Pick<SMTPServerOptions, 'onConnect' | 'onMailFrom' | 'onRcptTo' | 'onData' | 'onClose'>
>

/** What Postern answers at each step of a session. All listeners share one of these, and so its limits. */
export function createHandlers(needs: SessionNeeds, policy: () => ListenerPolicy): Handlers {
  const receive = createReceiver()
  const connections = new Map<string, string>()
  const connectionsFrom = new Map<string, number>()
  const transactions = new WeakMap<SMTPServerSession, Transaction>()

  /** Anything unforeseen is temporary: the sender keeps the message and tries again. */
  function toReply(error: unknown): Reply {
    if (error instanceof Reply) return error
    needs.log.error({ err: error }, 'mail was deferred')
    return new Reply(451, '4.3.0 The mail store is not available; try again later')
  }

  async function refuse(
    error: unknown,
    session: SMTPServerSession,
    recipients: { address: string; tenantId?: string }[],
  ): Promise<Reply> {
    const reply = toReply(error)
    const common = {
      client: session.remoteAddress,
      sender: transactions.get(session)?.sender ?? '',
      reply: `${reply.responseCode} ${reply.message}`,
    }
    needs.log.info({ ...common, to: recipients.map((recipient) => recipient.address) }, 'refused')
    const records = recipients.map(({ address, tenantId }) => ({
      ...common,
      address,
      tenantId: tenantId ?? reply.tenantId ?? null,
    }))
    // The log has it even when the database is away.
    if (error instanceof Reply) await needs.recordRefusals(records).catch(() => {})
    return reply
  }

  function admit({ id, remoteAddress }: SMTPServerSession): Reply | undefined {
    const { accessRuleFor, maxConnections, maxConnectionsPerAddress } = policy()
    const fromThere = connectionsFrom.get(remoteAddress) ?? 0
    if (accessRuleFor(remoteAddress)?.action === 'reject')
      return new Reply(554, '5.7.1 Mail from your address is not accepted here')
    if (connections.size >= maxConnections)
      return new Reply(421, '4.3.2 Too many connections; try again later')
    if (fromThere >= maxConnectionsPerAddress)
      return new Reply(421, '4.7.0 Too many connections from your address; try again later')
    connections.set(id, remoteAddress)
    connectionsFrom.set(remoteAddress, fromThere + 1)
    return undefined
  }

  async function begin(typed: string, session: SMTPServerSession): Promise<void> {
    const rule = policy().accessRuleFor(session.remoteAddress)
    const relayTenant = rule?.action === 'relay' ? rule.tenantId : undefined
    const sender = onTheWire(typed)
    transactions.set(session, { sender, relayTenant, destinations: new Map() })
    if (relayTenant) await checkRelaySender(needs, sender, relayTenant)
  }

  function transactionOf(session: SMTPServerSession): Transaction {
    const transaction = transactions.get(session)
    if (!transaction) throw new Reply(503, '5.5.1 Send MAIL first')
    return transaction
  }

  async function addRecipient(address: string, session: SMTPServerSession): Promise<void> {
    const { destinations, relayTenant } = transactionOf(session)
    const { maxRecipients } = policy()
    const key = address.toLowerCase()
    if (destinations.size >= maxRecipients && !destinations.has(key))
      throw new Reply(452, `4.5.3 Too many recipients: the limit is ${maxRecipients} a message`)
    destinations.set(key, await resolveRecipient(needs, address, relayTenant))
  }

  async function accept(stream: SMTPServerDataStream, session: SMTPServerSession): Promise<string> {
    const { sender, destinations } = transactionOf(session)
    const { maxMessageBytes, hostname } = policy()
    const client = { address: session.remoteAddress, helo: session.hostNameAppearsAs || '' }
    const details = {
      sender,
      destinations: [...destinations.values()],
      client,
      protocol: session.transmissionType,
      hostname,
    }
    return receive(stream, maxMessageBytes, (raw) => needs.takeIn({ ...details, raw }))
  }

  return {
    onConnect: (session, done) => done(admit(session)),
    onMailFrom({ address }, session, done) {
      begin(address, session).then(
        () => done(),
        async (error) => done(await refuse(error, session, [{ address: '' }])),
      )
    },
    onRcptTo({ address }, session, done) {
      addRecipient(address, session).then(
        () => done(),
        async (error) => done(await refuse(error, session, [{ address }])),
      )
    },
    onData(stream, session, done) {
      const recipients = [...(transactions.get(session)?.destinations.values() ?? [])]
      accept(stream, session).then(
        (id) => done(null, `2.0.0 Queued as ${id}`),
        async (error) => done(await refuse(error, session, recipients)),
      )
    },
    onClose({ id }) {
      const address = connections.get(id)
      if (address === undefined) return
      connections.delete(id)
      const left = (connectionsFrom.get(address) ?? 1) - 1
      if (left > 0) connectionsFrom.set(address, left)
      else connectionsFrom.delete(address)
    },
  }
}
