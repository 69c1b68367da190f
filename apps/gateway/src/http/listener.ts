import { createServer, type RequestListener, type Server } from 'node:http'
import { createServer as createHttpsServer } from 'node:https'
import type { Certificates } from '../tls/watching.ts'

export const CONNECTION_LIMITS = {
  /** The same process takes the mail, and must keep sockets and memory for that. */
  connections: 2000,
  headerBytes: 16 * 1024,
  headersMs: 30_000,
  /** Enough for the largest upload at one megabit a second. */
  requestMs: 10 * 60_000,
  /** For a client that stops sending its request, or stops reading the answer. */
  stallMs: 60_000,
}

/** Longer than the minute for which load balancers reuse a connection. */
const KEEP_ALIVE_MS = 72_000

/** Time that Postern itself takes over an answer is not the client's fault. */
function dropIfStalled(server: Server, stallMs: number): void {
  server.prependListener('request', (request, response) => {
    const { socket } = request
    response.setTimeout(stallMs, () => {
      if (!request.complete || socket.writableLength > 0) socket.destroy()
    })
  })
}

/** A renewed certificate serves the next connection, and those that are open go on. */
export function createListener(
  handle: RequestListener,
  certificate: ReturnType<Certificates['of']>,
  limits = CONNECTION_LIMITS,
): Server {
  const options = {
    maxHeaderSize: limits.headerBytes,
    headersTimeout: limits.headersMs,
    requestTimeout: limits.requestMs,
    keepAliveTimeout: KEEP_ALIVE_MS,
    connectionsCheckingInterval: limits.headersMs / 10,
  }
  let server: Server
  if (certificate) {
    const tls = { ...certificate.current.pair, handshakeTimeout: limits.headersMs }
    const secure = createHttpsServer({ ...options, ...tls }, handle)
    certificate.events.on('renewed', (pair) => secure.setSecureContext(pair))
    server = secure
  } else {
    server = createServer(options, handle)
  }
  server.maxConnections = limits.connections
  dropIfStalled(server, limits.stallMs)
  return server
}
