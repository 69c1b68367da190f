import { type Client, withoutTag } from '@postern/analyzers'
import type { LiveConnection } from '@postern/shared'
import type { Logger } from 'pino'
import type { SMTPServerOptions, SMTPServerSession } from 'smtp-server'
import { cleanLine } from '../database/clean-text.ts'
import type { RefusalRecord } from '../jail/tracking.ts'
import type { Activity, Visit } from '../monitoring/activity.ts'
import type { Live } from '../nodes/live.ts'
import type { Submission } from './judging.ts'
import type { ListenerPolicy } from './policy.ts'
import { createReceiver } from './receive.ts'
import type { Destination } from './recipients.ts'
import { Reply } from './reply.ts'
import { lineOf } from './server.ts'
import { addRecipient, begin, type Transaction, type TransactionNeeds } from './transaction.ts'

export interface SessionNeeds extends TransactionNeeds {
  takeIn(submission: Submission): Promise<string>
  recordRefusals(refusals: RefusalRecord[]): Promise<void>
  log: Logger
  live: Live
  activity: Activity
}

type Handlers = Required<
  Pick<SMTPServerOptions, 'onConnect' | 'onMailFrom' | 'onRcptTo' | 'onData' | 'onClose'>
>

const BETWEEN_MESSAGES = { stage: 'idle', sender: '', recipients: 0, ruling: null } as const

function clientOf(session: SMTPServerSession): Client {
  const helo = session.xClient.get('HELO') || session.hostNameAppearsAs || ''
  // A proxy's own manners say nothing of the client that it names.
  return {
    address: session.remoteAddress,
    helo: String(helo).toLowerCase(),
    talkedEarly: Boolean(lineOf(session)?.talkedEarly) && !session.xClient.has('ADDR'),
  }
}

/** What Postern answers at each step of a session. All listeners share one of these, and so its limits. */
export function createHandlers(needs: SessionNeeds, policy: () => ListenerPolicy): Handlers {
  const receive = createReceiver()
  const { live } = needs
  /** By the address that each was admitted under, which XCLIENT may change later. */
  const connections = new Map<string, string>()
  const connectionsFrom = new Map<string, number>()
  const transactions = new WeakMap<SMTPServerSession, Transaction>()

  /** Anything unforeseen is temporary: the sender keeps the message and tries again. */
  function toReply(error: unknown): Reply {
    if (error instanceof Reply) return error
    needs.log.error({ err: error }, 'mail was deferred')
    return new Reply(451, '4.3.0 The mail store is not available; try again later')
  }

  function visitOf(session: SMTPServerSession): Visit {
    const { address: client, helo } = clientOf(session)
    const since = live.connections.get(session.id)?.since
    const { id, localAddress: serverAddress, localPort: serverPort } = session
    return {
      session: id,
      client,
      helo,
      serverAddress,
      serverPort,
      openedAt: since ? Date.parse(since) : Date.now(),
    }
  }

  async function refuse(
    error: unknown,
    session: SMTPServerSession,
    sender: string,
    recipients: (Pick<Destination, 'address'> & Partial<Destination>)[],
    size = 0,
  ): Promise<Reply> {
    const reply = toReply(error)
    const common = { client: session.remoteAddress, sender, reply: `${reply.responseCode} ${reply.message}` }
    // A tag may be a correction address's password.
    const to = recipients.map(({ address }) => withoutTag(address))
    needs.log.info({ session: session.id, ...common, to }, 'refused')
    const status = reply.responseCode >= 500 ? 'rejected' : 'deferred'
    needs.activity.emit('answered', {
      ...visitOf(session),
      sender,
      size,
      recipients: recipients.map(({ address, owner }) => ({ address, account: owner?.address, status })),
    })
    const records = recipients.map(({ address, tenantId }) => ({
      ...common,
      address,
      tenantId: tenantId ?? reply.tenantId ?? null,
    }))
    // The log has it even when the database is away.
    if (error instanceof Reply) await needs.recordRefusals(records).catch(() => {})
    return reply
  }

  function show({ id }: SMTPServerSession, state: Partial<LiveConnection>): void {
    Object.assign(live.connections.get(id) ?? {}, state)
  }

  function admit(session: SMTPServerSession): Reply | undefined {
    const { id, remoteAddress } = session
    const line = lineOf(session)
    const { accessRuleFor, maxConnections, maxConnectionsPerAddress, carriesOthers } = policy()
    const fromThere = connectionsFrom.get(remoteAddress) ?? 0
    if (accessRuleFor(remoteAddress)?.action === 'reject')
      return new Reply(554, '5.7.1 Mail from your address is not accepted here')
    if (live.isHolding && !line?.isAdmin())
      return new Reply(421, '4.3.2 Not taking mail just now; try again later')
    if (connections.size >= maxConnections)
      return new Reply(421, '4.3.2 Too many connections; try again later')
    if (fromThere >= maxConnectionsPerAddress && !carriesOthers(remoteAddress))
      return new Reply(421, '4.7.0 Too many connections from your address; try again later')
    live.totals.connections++
    live.connections.set(id, {
      ...BETWEEN_MESSAGES,
      id,
      client: remoteAddress,
      helo: '',
      since: new Date().toISOString(),
      isKilled: false,
      hangUp: () => line?.hangUp(),
    })
    connections.set(id, remoteAddress)
    connectionsFrom.set(remoteAddress, fromThere + 1)
    return undefined
  }

  return {
    onConnect(session, done) {
      const refusal = admit(session)
      needs.activity.emit('connection', refusal ? 'refused' : 'accepted')
      needs.log.debug(
        { session: session.id, client: session.remoteAddress, refusal: refusal?.message },
        'connected',
      )
      const { greetingPauseSeconds, carriesOthers } = policy()
      if (refusal || greetingPauseSeconds === 0 || carriesOthers(session.remoteAddress)) done(refusal)
      else setTimeout(done, greetingPauseSeconds * 1000)
    },
    async onMailFrom({ address }, session, done) {
      try {
        const client = clientOf(session)
        transactions.set(session, await begin(needs, policy(), client, address))
        show(session, {
          stage: 'envelope',
          client: client.address,
          helo: cleanLine(client.helo, 255),
          sender: cleanLine(address, 320),
          recipients: 0,
        })
      } catch (error) {
        return done(await refuse(error, session, address, [{ address: '' }]))
      }
      done()
    },
    async onRcptTo({ address }, session, done) {
      const transaction = transactions.get(session)
      if (!transaction) return done(new Reply(503, '5.5.1 Send MAIL first'))
      try {
        await addRecipient(needs, policy(), transaction, address)
        show(session, { recipients: transaction.destinations.size })
      } catch (error) {
        return done(await refuse(error, session, transaction.envelope.sender, [{ address }]))
      }
      done()
    },
    async onData(stream, session, done) {
      const transaction = transactions.get(session)
      if (!transaction) return done(new Reply(503, '5.5.1 Send MAIL first'))
      const { envelope, relayTenant, trusted } = transaction
      const destinations = [...transaction.destinations.values()]
      const details = { envelope, relayTenant, trusted, destinations, protocol: session.transmissionType }
      show(session, { stage: 'receiving' })
      const answer = await receive(stream, policy().maxMessageBytes, (raw) => {
        show(session, { stage: 'scanning' })
        return needs.takeIn({
          ...details,
          raw,
          visit: visitOf(session),
          connection: live.connections.get(session.id),
        })
      }).catch((error) => refuse(error, session, envelope.sender, destinations, stream.byteLength))
      show(session, BETWEEN_MESSAGES)
      if (answer instanceof Reply) done(answer)
      else done(null, `2.0.0 Queued as ${answer}`)
    },
    onClose({ id }) {
      const address = connections.get(id)
      if (address === undefined) return
      connections.delete(id)
      live.connections.delete(id)
      const left = (connectionsFrom.get(address) ?? 1) - 1
      if (left > 0) connectionsFrom.set(address, left)
      else connectionsFrom.delete(address)
    },
  }
}
