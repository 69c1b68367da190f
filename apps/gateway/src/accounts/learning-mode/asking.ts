import { randomBytes } from 'node:crypto'
import { domainOf } from '@postern/analyzers'
import type { MailboxAnswer } from '@postern/shared'
import type SMTPConnection from 'nodemailer/lib/smtp-connection'
import { cleanLine } from '../../database/clean-text.ts'
import type { Connections } from '../../delivery/connections.ts'
import { allowedHops, type Hop, type Router } from '../../delivery/router.ts'
import { messageOf } from '../../errors.ts'
import { parseHostPort } from '../../host-port.ts'
import type { LayerStore } from '../../settings/layer-store.ts'
import { resolveSetting } from '../../settings/layers.ts'
import { readHostname } from '../../smtp/policy.ts'
import type { HostGuard } from '../host-guard.ts'
import { newAccountsSection, SMTP_PORT } from './section.ts'

export interface AskingNeeds {
  layers: LayerStore
  hosts: HostGuard
  router: Router
  connections: Connections
}

/** nodemailer has no public way to stop after RCPT, and only its connection brings a route's TLS and AUTH. */
interface CommandLine {
  _sendCommand(command: string): void
  _responseActions: ((reply: string) => void)[]
}

const REPLY_MS = 20_000

function say(connection: SMTPConnection, command: string): Promise<string> {
  const line = connection as unknown as CommandLine
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => connection.close(), REPLY_MS)
    function onEnd(): void {
      clearTimeout(timer)
      reject(new Error(`The server did not answer ${command.slice(0, 4)}`))
    }
    connection.once('end', onEnd)
    line._responseActions.push((reply) => {
      clearTimeout(timer)
      connection.off('end', onEnd)
      resolve(cleanLine(reply, 300))
    })
    line._sendCommand(command)
  })
}

async function converse(connection: SMTPConnection, address: string): Promise<MailboxAnswer> {
  const mail = await say(connection, `MAIL FROM:<>${/[^ -~]/.test(address) ? ' SMTPUTF8' : ''}`)
  if (!mail.startsWith('250')) return { answer: 'no-answer', reply: mail }
  const reply = await say(connection, `RCPT TO:<${address}>`)
  if (!reply.startsWith('250'))
    return { answer: reply.startsWith('550') ? 'unknown-user' : 'no-answer', reply }
  // A yes means something only from a server that can say no. A simple one may hang up after one answer.
  const decoy = `no-such-user-${randomBytes(8).toString('hex')}@${domainOf(address)}`
  const second = await say(connection, `RCPT TO:<${decoy}>`).catch(() => '')
  return { answer: second.startsWith('250') ? 'accepts-all' : 'exists', reply }
}

async function hopsFor(
  { layers, hosts, router }: AskingNeeds,
  tenantId: string,
  address: string,
): Promise<Hop[]> {
  const stack = await layers.layersOf({ tenantId })
  const { value, layer } = resolveSetting(
    `${newAccountsSection.id}.host`,
    newAccountsSection.settings.host,
    stack,
  )
  if (!value) return router({ tenantId, kind: 'inbound', to: address })
  const hops = [{ ...parseHostPort(String(value), SMTP_PORT), tls: 'opportunistic' }]
  return layer === 'tenant' ? allowedHops(hosts, tenantId, hops) : hops
}

/** Goes as far as RCPT with the first server that can be reached, and sends no message. */
export async function askAbout(
  needs: AskingNeeds,
  tenantId: string,
  address: string,
): Promise<MailboxAnswer> {
  let failure: unknown
  const fail = (error: unknown): undefined => {
    failure = error
  }
  const hostname = await readHostname(needs.layers)
  for (const hop of (await hopsFor(needs, tenantId, address).catch(fail)) ?? []) {
    const connection = (await needs.connections.take(hop, hostname, true).catch(fail))?.connection
    const answer = connection && (await converse(connection, address).catch(fail))
    if (!connection) continue
    connection.quit()
    setTimeout(() => connection.close(), 1000).unref()
    if (answer) return answer
  }
  return { answer: 'no-answer', reply: messageOf(failure) }
}
