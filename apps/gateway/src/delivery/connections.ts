import { isLoopback } from '@postern/analyzers'
import SMTPConnection from 'nodemailer/lib/smtp-connection'
import { codeOf } from '../errors.ts'
import type { Transcriber } from '../monitoring/transcripts.ts'
import type { Hop } from './router.ts'

export interface Lease {
  connection: SMTPConnection
  /** It has carried mail before, so the server may have closed it meanwhile. */
  isReused: boolean
  /** Keeps it for the next message. A connection that failed is closed instead. */
  giveBack(): void
}

export interface Connections {
  take(hop: Hop, hostname: string, mustBeNew: boolean): Promise<Lease>
  close(): void
}

const IDLE_MS = 2000
const CONNECT_MS = 15_000
/** Until the login is done. A server that looks Postern's name up may well take half a minute to greet. */
const SET_UP_MS = 60_000
/** RFC 5321, 4.5.3.2.6: giving up sooner on the reply to the final dot causes duplicates. */
const REPLY_MS = 10 * 60_000
/** A host that timed out is passed over this long, so that it cannot tie up every delivery worker. */
const SHUN_MS = 30_000

function connect(hop: Hop, hostname: string, useTls: boolean, logger?: Transcriber): Promise<SMTPConnection> {
  const isVerified = hop.tls === 'required'
  const connection = new SMTPConnection({
    host: hop.host,
    port: hop.port,
    name: hostname,
    ignoreTLS: !useTls,
    requireTLS: useTls && mustEncrypt(hop),
    opportunisticTLS: !mustEncrypt(hop),
    tls: {
      rejectUnauthorized: isVerified,
      ...(hop.ca && { ca: hop.ca }),
      ...(hop.servername && { servername: hop.servername }),
    },
    // nodemailer counts the greeting into its connection time, and sets EHLO no limit, so the timers are below.
    connectionTimeout: 2 * SET_UP_MS,
    greetingTimeout: 2 * SET_UP_MS,
    socketTimeout: REPLY_MS,
    allowInternalNetworkInterfaces: true,
    logger,
    transactionLog: true,
  })
  const timers: NodeJS.Timeout[] = []
  return new Promise<SMTPConnection>((resolve, reject) => {
    const finish = (error?: Error | null): void => {
      if (!error) {
        resolve(connection)
        return
      }
      reject(Object.assign(error, { wasInHandshake: connection.upgrading }))
      connection.close()
    }
    const giveUp = (why: string): void => finish(Object.assign(new Error(why), { code: 'ETIMEDOUT' }))
    timers.push(
      setTimeout(() => connection.stage === 'init' && giveUp('Connection timeout'), CONNECT_MS),
      setTimeout(giveUp, SET_UP_MS, 'The server took the connection, but was not ready within a minute'),
    )
    connection
      .on('error', finish)
      .once('end', () => setImmediate(reject, new Error('The server closed the connection')))
    connection.connect((error) => (!error && hop.login ? connection.login(hop.login, finish) : finish(error)))
  }).finally(() => {
    for (const timer of timers) clearTimeout(timer)
  })
}

/** A password crosses a network only inside TLS, unless the route turns TLS off. */
function mustEncrypt(hop: Hop): boolean {
  return hop.tls === 'required' || (Boolean(hop.login) && !isLoopback(hop.host))
}

async function open(hop: Hop, hostname: string, logger?: Transcriber): Promise<SMTPConnection> {
  try {
    return await connect(hop, hostname, hop.tls !== 'off', logger)
  } catch (error) {
    const failedAtTls =
      codeOf(error) === 'ETLS' ||
      (error instanceof Error && 'wasInHandshake' in error && error.wasInHandshake)
    // RFC 7435: opportunistic TLS must never do worse than none.
    if (failedAtTls && !mustEncrypt(hop)) return connect(hop, hostname, false, logger)
    throw error
  }
}

export function createConnections(transcriber?: Transcriber): Connections {
  const idle = new Map<SMTPConnection, { key: string; timer: NodeJS.Timeout }>()
  const shunned = new Map<string, unknown>()

  function withdraw(connection: SMTPConnection): SMTPConnection {
    clearTimeout(idle.get(connection)?.timer)
    idle.delete(connection)
    return connection
  }

  async function openUnlessShunned(key: string, hop: Hop, hostname: string): Promise<SMTPConnection> {
    if (shunned.has(key)) throw shunned.get(key)
    try {
      const connection = await open(hop, hostname, transcriber)
      return connection.once('end', () => withdraw(connection))
    } catch (error) {
      if (codeOf(error) === 'ETIMEDOUT') {
        shunned.set(key, error)
        setTimeout(() => shunned.delete(key), SHUN_MS).unref()
      }
      throw error
    }
  }

  return {
    async take(hop, hostname, mustBeNew) {
      const key = JSON.stringify(hop)
      const spare = mustBeNew ? undefined : [...idle].findLast(([, entry]) => entry.key === key)?.[0]
      const connection = spare ? withdraw(spare) : await openUnlessShunned(key, hop, hostname)
      const giveBack = (): void =>
        void idle.set(connection, { key, timer: setTimeout(() => withdraw(connection).quit(), IDLE_MS) })
      return { connection, isReused: Boolean(spare), giveBack }
    },
    close() {
      for (const connection of idle.keys()) withdraw(connection).close()
    },
  }
}
