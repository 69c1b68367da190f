import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { promisify } from 'node:util'
import { BIN } from '../../apps/gateway/test/rig/postern.js'
import { atLeast, besidePeer, inTurns } from './figures.js'
import { hasRspamd, withRspamd } from './rspamd.js'

async function posternRate(index, train) {
  const args = [BIN, 'evaluate', index, '--train', String(train)]
  const { stderr } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 30 })
  return Number(/(\d+) messages\/s/.exec(stderr)[1])
}

async function rspamdRate(port, messages) {
  const waiting = [...messages]
  async function client() {
    for (let message = waiting.pop(); message; message = waiting.pop()) {
      const asking = request({ host: '127.0.0.1', port, path: '/checkv2', method: 'POST', agent: false })
      const [response] = await once(asking.end(message.raw), 'response')
      const answer = await text(response)
      if (!answer.includes('"score"')) throw new Error(`Rspamd gave no score: ${answer}`)
    }
  }
  const start = performance.now()
  await Promise.all(Array.from({ length: 4 }, client))
  return (1000 * messages.length) / (performance.now() - start)
}

/** Postern learns from the first half. Both score the second. */
export async function scanning({ index, messages }) {
  const train = Math.floor(messages.length / 2)
  const race = (ports) =>
    inTurns([() => posternRate(index, train), ports && (() => rspamdRate(ports.http, messages.slice(train)))])
  const [own, peers] = await (hasRspamd ? withRspamd(race) : race())
  return [besidePeer('messages a second; peer: Rspamd', own, peers, atLeast, 4)]
}
