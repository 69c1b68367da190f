import { lstatSync } from 'node:fs'
import type { Server, Socket } from 'node:net'
import { claimSocket } from '../data-folder/sockets.ts'
import { cleanLine } from '../database/clean-text.ts'
import { InputError, messageOf } from '../errors.ts'
import { sendOrder } from '../nodes/roll.ts'
import type { ListenerPolicy } from '../smtp/policy.ts'
import { Reply } from '../smtp/reply.ts'
import { LONGEST_QUERY, parseQuery } from './parsing.ts'
import { createSessions, type QueryNeeds } from './sessions.ts'

/** A line that is too long comes as null. The last line needs no end. */
async function* linesOf(socket: Socket): AsyncGenerator<string | null> {
  let start = ''
  let isTooLong = false
  for await (const chunk of socket.setEncoding('utf8').iterator({ destroyOnReturn: false })) {
    const lines = `${start}${chunk}`.split('\n')
    start = lines.pop() ?? ''
    for (const line of lines) {
      yield isTooLong || line.length > LONGEST_QUERY ? null : line
      isTooLong = false
    }
    isTooLong ||= start.length > LONGEST_QUERY
    if (isTooLong) start = ''
  }
  if (start || isTooLong) yield isTooLong ? null : start
}

async function claim(path: string): Promise<Server> {
  if (lstatSync(path, { throwIfNoEntry: false })?.isSocket() === false)
    throw new Error('a file that is no socket is there')
  // Private from its first moment, which a chmod afterwards would not make it.
  const mask = process.umask(0o117)
  const server = await claimSocket(path).finally(() => process.umask(mask))
  if (!server) throw new Error('another program listens there')
  return server
}

/** Judges the SMTP sessions of another mail server, and stores none of their mail. Returns the function that stops it. */
export async function startQuerySocket(
  needs: QueryNeeds,
  path: string,
  policy: () => ListenerPolicy,
  shutDown: () => void,
): Promise<() => void> {
  const inSession = createSessions(needs, policy)

  async function answer(line: string | null): Promise<string> {
    if (line === null) throw new InputError(`a query has at most ${LONGEST_QUERY} characters`)
    const query = parseQuery(line)
    if ('id' in query) return inSession(query.id, query.verb, query.rest)
    if (query.verb === 'SHUTDOWN') setImmediate(shutDown)
    else await sendOrder(needs.database.prisma, { verb: 'reload', target: '' })
    return 'OK: '
  }

  function explain(error: unknown): string {
    if (error instanceof Reply) return `${error.responseCode < 500 ? 'DELAYED' : 'SPAM'}: ${error.message}`
    if (!(error instanceof InputError)) needs.log.error({ err: error }, 'a query failed')
    return `ERROR: ${messageOf(error)}`
  }

  const sockets = new Set<Socket>()
  async function serve(socket: Socket): Promise<void> {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)))
    for await (const line of linesOf(socket)) {
      const text = await answer(line).catch(explain)
      await new Promise((resolve) => socket.write(`${cleanLine(text)}\n`, resolve))
    }
    socket.end()
  }

  const server = await claim(path).catch((error) => {
    throw new InputError(`Cannot listen on ${path}: ${messageOf(error)}. Change POSTERN_QUERY_SOCKET.`)
  })
  server.on('connection', (socket) => serve(socket).catch(() => socket.destroy()))
  return () => {
    server.close()
    for (const socket of sockets) socket.destroy()
  }
}
