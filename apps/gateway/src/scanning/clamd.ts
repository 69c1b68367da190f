import { connect } from 'node:net'
import { ServiceDown } from '@postern/analyzers'
import { codeOf } from '../errors.ts'
import { parseHostPort } from '../host-port.ts'

const ANSWER_MS = 100_000
const CHUNK = 1024 * 1024

function lengthOf(size: number): Buffer {
  const length = Buffer.alloc(4)
  length.writeUInt32BE(size)
  return length
}

/** clamd's INSTREAM command: chunks with their lengths, then a length of zero. */
function ask(scanner: string, message: Buffer, waitMs: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const socket = scanner.startsWith('/') ? connect(scanner) : connect(parseHostPort(scanner, 3310))
    const timer = setTimeout(() => socket.destroy(new Error('it did not answer in time')), waitMs)
    let answer = ''
    let fault = 'it closed the connection'
    socket.on('data', (data) => {
      answer += data.toString()
      if (answer.includes('\0')) socket.destroy()
    })
    socket.on('error', (error) => {
      fault = codeOf(error) ?? error.message
    })
    socket.on('close', () => {
      clearTimeout(timer)
      if (answer) resolve(answer.replaceAll('\0', '').trim())
      else reject(new ServiceDown(`the virus scanner is down: ${fault}`))
    })
    socket.write('zINSTREAM\0')
    for (let at = 0; at < message.length; at += CHUNK) {
      const chunk = message.subarray(at, at + CHUNK)
      socket.write(lengthOf(chunk.length))
      socket.write(chunk)
    }
    socket.write(lengthOf(0))
  })
}

async function scan(scanner: string, message: Buffer, waitMs = ANSWER_MS): Promise<string | undefined> {
  const answer = await ask(scanner, message, waitMs)
  if (answer === 'stream: OK') return undefined
  const virus = /^stream: (.+) FOUND$/.exec(answer)?.[1]
  if (virus) return virus
  // Trying again will not make it smaller, so it is held and not deferred.
  if (answer.includes('size limit exceeded'))
    throw new Error('the message is larger than clamd’s StreamMaxLength')
  throw new ServiceDown(`the virus scanner answered "${answer.slice(0, 100)}"`)
}

/** Throws unless clamd scans a sample. */
export const tryClamd = (scanner: string): Promise<unknown> => scan(scanner, Buffer.from('A sample.'), 10_000)

const scans = new WeakMap<Buffer, Promise<string | undefined>>()

/** One scan a message, however many tenants it is for. */
export function findVirus(scanner: string, message: Buffer): Promise<string | undefined> {
  const result = scans.get(message) ?? scan(scanner, message)
  scans.set(message, result)
  return result
}
