import { once } from 'node:events'
import { connect, createServer, type Socket } from 'node:net'
import { isLoopback } from '@postern/analyzers'
import type { Check } from '@postern/shared'
import type { Listeners } from '../data-folder/listeners.ts'
import type { Environment } from '../environment.ts'
import { codeOf } from '../errors.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import { attempt, checkOf, failed, ok, type Result, warning } from './check.ts'

const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' }

/** Connects to one of Postern's own listeners. The socket fails after `seconds` of silence. */
export async function callListener({ host, port }: HostPort, seconds: number): Promise<Socket> {
  const socket = connect({ host: WILDCARDS[host] ?? host, port, timeout: seconds * 1000 })
  socket.on('timeout', () => socket.destroy(new Error('It did not answer in time.'))).on('error', () => {})
  await once(socket, 'connect')
  return socket
}

async function tryListening(address: HostPort, variable: string): Promise<Result> {
  const server = createServer((socket) => socket.destroy())
  try {
    await once(server.listen(address), 'listening')
    server.close()
    return ok('It is free for Postern.')
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE')
      return failed(
        'Another program listens there.',
        `Stop it (\`ss -ltnp\` names it), or change ${variable}.`,
      )
    if (codeOf(error) !== 'EACCES') throw error
    return warning(
      'This user may not listen on a port below 1024.',
      `Start Postern by its systemd unit, which grants that, or change ${variable}.`,
    )
  }
}

async function tryCalling(address: HostPort): Promise<Result> {
  ;(await callListener(address, 5)).destroy()
  return ok('Postern listens there.')
}

export function checkPorts(environment: Environment, running: Listeners | undefined): Promise<Check[]> {
  const { smtp, http } = running ?? { smtp: environment.smtpListen, http: environment.httpListen }
  const check = (kind: 'SMTP' | 'HTTP', address: HostPort): Promise<Check> => {
    const variable = `POSTERN_${kind}_LISTEN`
    return attempt(
      'Ports',
      `${kind} ${formatHostPort(address)}`,
      `Check ${variable} and the firewall.`,
      () => (running ? tryCalling(address) : tryListening(address, variable)),
    )
  }
  const stopped = warning('Postern is not running on this data folder.', 'Start it with `postern serve`.')
  const closed = warning(
    'Other machines cannot send mail straight to Postern, since it does not listen on port 25 of a network address.',
    'Unless a proxy or a port mapping brings mail here, set POSTERN_SMTP_LISTEN to [::]:25.',
  )
  const isOpen = smtp.some(({ host, port }) => port === 25 && !isLoopback(host))
  return Promise.all([
    ...(running ? [] : [checkOf('Ports', 'Server', stopped)]),
    ...smtp.map((address) => check('SMTP', address)),
    check('HTTP', http),
    ...(isOpen ? [] : [checkOf('Ports', 'Port 25', closed)]),
  ])
}
