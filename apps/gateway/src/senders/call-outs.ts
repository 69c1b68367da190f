import { connect } from 'node:net'
import { createInterface } from 'node:readline'
import { type CallOutAnswer, type Ports, parseIp } from '@postern/analyzers'
import type { HostPort } from '../host-port.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { readHostname } from '../smtp/policy.ts'
import { matchRanges } from './networks.ts'
import { networkSection } from './sections.ts'
import type { SenderState } from './state.ts'

interface Needs {
  layers: LayerStore
  state: SenderState
}

const SERVER_MS = 4000
const MOST_SERVERS = 2
const MOST_BYTES = 64 * 1024
const CALLS_A_MINUTE = { domain: 10, all: 120 }
const REMEMBER_SECONDS: Record<CallOutAnswer, number> = {
  exists: 86_400,
  'no-mailbox': 3600,
  'no-answer': 600,
  unknown: 600,
}

/** The sender chooses these addresses, so anything but the public Internet needs the operator's word. */
export function mayCall(address: string, allowedRanges: readonly string[]): boolean {
  return parseIp(address)?.range() === 'unicast' || matchRanges(allowedRanges)(address)
}

/** Goes as far as RCPT, from the null sender, and sends no message. */
async function converse(
  server: HostPort,
  hostname: string,
  mailbox: string | undefined,
): Promise<CallOutAnswer> {
  let wasConnected = false
  const socket = connect(server, () => {
    wasConnected = true
  }).on('error', () => {})
  const timer = setTimeout(() => socket.destroy(), SERVER_MS)
  const reader = createInterface({ input: socket, crlfDelay: Number.POSITIVE_INFINITY })
  socket.on('close', () => reader.close()).on('data', () => socket.bytesRead > MOST_BYTES && socket.destroy())
  const lines = reader[Symbol.asyncIterator]()
  async function ask(command?: string): Promise<string> {
    if (command) socket.write(`${command}\r\n`)
    const { value = '' } = await lines.next().catch(() => ({ value: '' }))
    return value[3] === '-' ? ask() : value
  }
  try {
    const greeting = await ask()
    // A server that takes the connection and is slow to greet is there, but tells nothing.
    if (greeting === '') return wasConnected ? 'unknown' : 'no-answer'
    if (!mailbox) return 'exists'
    const isWilling =
      greeting.startsWith('2') &&
      (await ask(`HELO ${hostname}`)).startsWith('2') &&
      (await ask('MAIL FROM:<>')).startsWith('2')
    const reply = isWilling ? await ask(`RCPT TO:<${mailbox}>`) : ''
    if (reply.startsWith('2')) return 'exists'
    // 5.7.x refuses us, not the mailbox.
    return /^55[013] (?!5\.7)/.test(reply) ? 'no-mailbox' : 'unknown'
  } finally {
    clearTimeout(timer)
    socket.end('QUIT\r\n', () => socket.destroy())
  }
}

export function createCallOut({ layers, state }: Needs): NonNullable<Ports['callOut']> {
  async function isWithinRate(domain: string): Promise<boolean> {
    if (
      (await state.count({ kind: 'rate', key: `call-outs to ${domain}` }, 60)).count > CALLS_A_MINUTE.domain
    )
      return false
    return (await state.count({ kind: 'rate', key: 'call-outs' }, 60)).count <= CALLS_A_MINUTE.all
  }

  return async (servers, domain, mailbox) => {
    const slot = { kind: 'callouts', key: mailbox?.toLowerCase() ?? domain } as const
    const known = (await state.find(slot))?.note
    // Only this function writes these notes.
    if (known) return known as CallOutAnswer
    const { callOutRanges, callOutPort } = await layers.read(networkSection, {})
    const allowed = servers.filter((address) => mayCall(address, callOutRanges)).slice(0, MOST_SERVERS)
    if (allowed.length === 0 || !(await isWithinRate(domain))) return 'unknown'
    let answer: CallOutAnswer = 'no-answer'
    for (const host of allowed) {
      if (answer === 'no-answer')
        answer = await converse({ host, port: callOutPort }, await readHostname(layers), mailbox)
    }
    await state.count(slot, REMEMBER_SECONDS[answer], { note: answer, renews: true })
    return answer
  }
}
