import { constants, open } from 'node:fs/promises'
import { domainOf, toCrlf } from '@postern/analyzers'
import { LRUCache } from 'lru-cache'
import { InputError, messageOf } from '../errors.ts'
import { checkGreylist } from '../senders/greylist.ts'
import { learnFrom } from '../senders/lessons.ts'
import { type JudgingNeeds, judge } from '../smtp/judging.ts'
import type { ListenerPolicy } from '../smtp/policy.ts'
import { type Destination, resolveRecipient } from '../smtp/recipients.ts'
import { Reply } from '../smtp/reply.ts'
import { begin, isStranger, type Transaction, type TransactionNeeds } from '../smtp/transaction.ts'
import { clientIn, pathIn } from './parsing.ts'

export type QueryNeeds = TransactionNeeds & JudgingNeeds

/** Another mail server's SMTP session, as far as it has told of it. */
interface Session {
  client: string
  helo: string
  transaction?: Transaction | undefined
  recipients: string[]
  /** A RCPT was refused, so a verdict would not speak for everyone. */
  lacksRecipient?: boolean
  /** Stands until the next message. */
  verdict?: string | undefined
}

/** A mail server that crashes sends no QUIT. */
const SESSIONS = { max: 10_000, ttl: 30 * 60_000, updateAgeOnGet: true }

function addRecipient(session: Session, text: string, most: number): void {
  try {
    if (session.recipients.length >= most) throw new InputError(`at most ${most} recipients`)
    session.recipients.push(pathIn(text, 'to'))
  } catch (error) {
    session.lacksRecipient = true
    throw error
  }
}

async function readMessage(path: string, limit: number): Promise<Buffer> {
  // Without blocking, or a named pipe would hang the query.
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch((error) => {
    throw new InputError(`cannot read ${path}: ${messageOf(error)}`)
  })
  try {
    const stats = await file.stat()
    if (!stats.isFile()) throw new InputError(`${path} is not a file`)
    if (stats.size > limit) throw new InputError(`${path} is larger than the limit of ${limit} bytes`)
    return await file.readFile()
  } finally {
    await file.close()
  }
}

/** The mail server decides who exists: a recipient whom Postern lacks is judged by the shared settings. */
async function destinationOf(needs: QueryNeeds, address: string): Promise<Destination> {
  const known = await resolveRecipient(needs, address, undefined, false).catch((error) => {
    if (!(error instanceof Reply) || error.responseCode < 500) throw error
  })
  if (known) return known
  const domain =
    (await needs.directory.domain(domainOf(address))) ??
    (await needs.directory.domain((await needs.directory.firstDomain()) ?? ''))
  if (!domain) throw new InputError('Postern has no domain yet: import accounts first')
  return { address, deliverTo: address, tenantId: domain.tenantId, owner: undefined, skip: undefined }
}

async function judgeFile(
  needs: QueryNeeds,
  transaction: Transaction,
  destinations: Destination[],
  raw: Buffer,
): Promise<string> {
  const { result, judged } = await judge(needs, {
    ...transaction,
    destinations,
    raw: toCrlf(raw),
    protocol: 'ESMTP',
  })
  await learnFrom(needs, result.lessons, {
    sender: transaction.envelope.sender,
    recipients: destinations.map(({ address }) => address),
  })
  const outcomes = judged.map(({ outcome }) => outcome)
  // One answer serves every recipient, and none may lose mail by another's lists.
  const {
    verdict,
    score,
    isDangerous,
    class: messageClass,
  } = outcomes.find((outcome) => outcome.verdict === 'good') ??
  outcomes.reduce((a, b) => (b.score < a.score ? b : a))
  return `${verdict === 'good' ? 'OK' : 'SPAM'}: score=${score} class=${messageClass}${isDangerous ? ' unsafe=yes' : ''}`
}

/** Returns the function that answers what follows `SESSION id`. Any connection may go on with any session. */
export function createSessions(
  needs: QueryNeeds,
  policy: () => ListenerPolicy,
): (id: string, verb: string, rest: string) => Promise<string> {
  const sessions = new LRUCache<string, Session>(SESSIONS)

  async function start(session: Session, sender: string): Promise<Transaction> {
    // Who may relay is the mail server's own business.
    const rules: ListenerPolicy = { ...policy(), accessRuleFor: () => undefined }
    session.transaction = await begin(needs, rules, { address: session.client, helo: session.helo }, sender)
    return session.transaction
  }
  const destinationsOf = ({ recipients }: Session): Promise<Destination[]> =>
    Promise.all(
      (recipients.length > 0 ? recipients : ['']).map((address) =>
        destinationOf(needs, address || 'unknown@invalid'),
      ),
    )
  const reset = (session: Session): unknown =>
    Object.assign(session, {
      transaction: undefined,
      recipients: [],
      lacksRecipient: false,
      verdict: undefined,
    })

  async function step(session: Session, verb: string, rest: string): Promise<string | undefined> {
    switch (verb) {
      case '@ACCEPT':
        return
      case 'EHLO':
      case 'HELO':
      case 'RSET':
        reset(session)
        session.helo = rest.toLowerCase().slice(0, 255)
        return
      case 'MAIL':
        reset(session)
        await start(session, pathIn(rest, 'from'))
        return
      case 'RCPT':
        addRecipient(session, rest, policy().maxRecipients)
        return
      case 'DATA': {
        const { transaction } = session
        if (!transaction || session.recipients.length === 0) throw new InputError('send MAIL and RCPT first')
        if (isStranger(transaction)) await greylistAll(transaction, await destinationsOf(session))
        return
      }
      case '@CONTENT': {
        if (session.lacksRecipient)
          throw new InputError('a RCPT failed, so the message cannot be judged for all')
        const raw = await readMessage(rest, policy().maxMessageBytes)
        session.verdict = await judgeFile(
          needs,
          session.transaction ?? (await start(session, '')),
          await destinationsOf(session),
          raw,
        )
        return session.verdict
      }
      default:
        throw new InputError(`unknown command ${verb}`)
    }
  }

  /** All are counted now, or each retry would meet a recipient that is new. */
  async function greylistAll({ envelope }: Transaction, destinations: Destination[]): Promise<void> {
    const checks = await Promise.allSettled(
      destinations.map((destination) => checkGreylist(needs, envelope, destination)),
    )
    for (const check of checks) if (check.status === 'rejected') throw check.reason
  }

  return async (id, verb, rest) => {
    if (verb === '@ACCEPT') sessions.set(id, { client: clientIn(rest), helo: '', recipients: [] })
    const session = sessions.get(id)
    if (!session) throw new InputError('no such session: start it with @ACCEPT')
    if (verb === 'QUIT') {
      sessions.delete(id)
      return 'OK: '
    }
    if (policy().accessRuleFor(session.client)?.action === 'reject')
      return 'SPAM: the access list rejects this client'
    return (
      (await step(session, verb, rest)) ?? (session.verdict?.startsWith('SPAM') ? session.verdict : 'OK: ')
    )
  }
}
