import type { Client } from '@postern/analyzers'
import type { LiveConnection } from '@postern/shared'
import type { SMTPServerOptions, SMTPServerSession } from 'smtp-server'
import { cleanLine } from '../database/clean-text.ts'
import type { Visit } from '../monitoring/activity.ts'
import type { Live } from '../nodes/live.ts'
import { createAdmission } from './admission.ts'
import type { Submission } from './judging.ts'
import { checkLength } from './paths.ts'
import type { ListenerPolicy } from './policy.ts'
import { createReceiver } from './receive.ts'
import { createRefusalBook, type RefusalNeeds } from './refusal-book.ts'
import { Reply } from './reply.ts'
import { lineOf } from './server.ts'
import { addRecipient, begin, NOT_ACCEPTED, type Transaction, type TransactionNeeds } from './transaction.ts'

export interface SessionNeeds extends TransactionNeeds, RefusalNeeds {
  takeIn(submission: Submission): Promise<string>
  live: Live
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

function visitOf(live: Live, session: SMTPServerSession): Visit {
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

function showConnection(live: Live, session: SMTPServerSession): void {
  live.totals.connections++
  live.connections.set(session.id, {
    ...BETWEEN_MESSAGES,
    id: session.id,
    client: session.remoteAddress,
    helo: '',
    since: new Date().toISOString(),
    isKilled: false,
    hangUp: () => lineOf(session)?.hangUp(),
  })
}

/** What Postern answers at each step of a session. All listeners share one of these, and so its limits. */
export function createHandlers(needs: SessionNeeds, policy: () => ListenerPolicy): Handlers {
  const { live } = needs
  const admission = createAdmission()
  const receive = createReceiver()
  const { refuse, noteTurnedAway } = createRefusalBook(needs, policy)
  const transactions = new WeakMap<SMTPServerSession, Transaction>()

  function show({ id }: SMTPServerSession, state: Partial<LiveConnection>): void {
    Object.assign(live.connections.get(id) ?? {}, state)
  }

  function admit(session: SMTPServerSession): Reply | undefined {
    const { id, remoteAddress } = session
    if (policy().accessRuleFor(remoteAddress)?.action === 'reject') return new Reply(554, NOT_ACCEPTED)
    if (live.isHolding && !lineOf(session)?.isAdmin())
      return new Reply(421, '4.3.2 Not taking mail just now; try again later')
    return admission.enter(id, remoteAddress, policy())
  }

  return {
    onConnect(session, done) {
      const client = session.remoteAddress
      const refusal = admit(session)
      if (refusal) noteTurnedAway(client, refusal)
      else showConnection(live, session)
      needs.activity.emit('connection', refusal ? 'refused' : 'accepted')
      needs.log.debug({ session: session.id, client, refusal: refusal?.message }, 'connected')
      const { greetingPauseSeconds, carriesOthers } = policy()
      if (refusal || greetingPauseSeconds === 0 || carriesOthers(client)) done(refusal)
      else setTimeout(done, greetingPauseSeconds * 1000)
    },
    async onMailFrom({ address: sender }, session, done) {
      try {
        checkLength(sender)
        const client = clientOf(session)
        transactions.set(session, await begin(needs, policy(), client, sender))
        show(session, {
          stage: 'envelope',
          client: client.address,
          helo: cleanLine(client.helo, 255),
          sender: cleanLine(sender, 320),
          recipients: 0,
        })
      } catch (error) {
        return done(await refuse(error, visitOf(live, session), { sender, recipients: [{ address: '' }] }))
      }
      done()
    },
    async onRcptTo({ address }, session, done) {
      const transaction = transactions.get(session)
      if (!transaction) return done(new Reply(503, '5.5.1 Send MAIL first'))
      try {
        checkLength(address)
        await addRecipient(needs, policy(), transaction, address)
        show(session, { recipients: transaction.destinations.size })
      } catch (error) {
        const offer = { sender: transaction.envelope.sender, recipients: [{ address }] }
        return done(await refuse(error, visitOf(live, session), offer))
      }
      done()
    },
    async onData(stream, session, done) {
      const transaction = transactions.get(session)
      if (!transaction) return done(new Reply(503, '5.5.1 Send MAIL first'))
      const { envelope, relayTenant, trusted } = transaction
      const destinations = [...transaction.destinations.values()]
      const visit = visitOf(live, session)
      const protocol = session.transmissionType
      const connection = live.connections.get(session.id)
      show(session, { stage: 'receiving' })
      const answer = await receive(stream, policy().maxMessageBytes, (raw) => {
        show(session, { stage: 'scanning' })
        return needs.takeIn({
          envelope,
          relayTenant,
          trusted,
          destinations,
          protocol,
          raw,
          visit,
          connection,
        })
      }).catch((error) =>
        refuse(error, visit, { sender: envelope.sender, recipients: destinations, size: stream.byteLength }),
      )
      show(session, BETWEEN_MESSAGES)
      if (answer instanceof Reply) done(answer)
      else done(null, `2.0.0 Queued as ${answer}`)
    },
    onClose({ id }) {
      admission.leave(id)
      live.connections.delete(id)
    },
  }
}
