// The `radius` package writes the request. Its check of a reply compares signatures as text, which loses most of their bits.
import { createHash, createHmac, timingSafeEqual } from 'node:crypto'
import { createSocket } from 'node:dgram'
import type { Radius } from '@postern/shared'
import type { HostPort } from '../../host-port.ts'

export interface Question extends Pick<Radius, 'retries' | 'timeoutSeconds' | 'requireSignature'> {
  secret: string
  user: string
  password: string
}

/** Its message completes a sentence that starts with the server's name. */
export class NoValidReply extends Error {}

const AUTHENTICATOR_AT = 4
const HEAD_BYTES = 20
const SIGNATURE_BYTES = 16
const MESSAGE_AUTHENTICATOR = 80
const SILENT = 'did not answer. It may be down, not list Postern as a client, or have another secret.'
const UNSIGNED = 'sent a reply that is not signed with the shared secret, or has no Message-Authenticator.'

/** RFC 3579, section 3.2. The packet has the request's authenticator in place of its own. */
export function hasRightSignature(packet: Buffer, secret: string): boolean {
  for (let at = HEAD_BYTES; at + 2 <= packet.length; at += Math.max(2, packet.readUInt8(at + 1))) {
    if (packet[at] !== MESSAGE_AUTHENTICATOR) continue
    const given = packet.subarray(at + 2, at + packet.readUInt8(at + 1))
    if (given.length !== SIGNATURE_BYTES) return false
    const blanked = Buffer.from(packet).fill(0, at + 2, at + 2 + SIGNATURE_BYTES)
    return timingSafeEqual(given, createHmac('md5', secret).update(blanked).digest())
  }
  return false
}

/** What the reply's signatures cover, if its authenticator is right (RFC 2865, section 3). */
export function signedPacket(request: Buffer, reply: Buffer, secret: string): Buffer | undefined {
  const length = reply.length < HEAD_BYTES ? 0 : reply.readUInt16BE(2)
  if (length < HEAD_BYTES || length > reply.length || reply[1] !== request[1]) return undefined
  const packet = Buffer.from(reply.subarray(0, length))
  request.copy(packet, AUTHENTICATOR_AT, AUTHENTICATOR_AT, HEAD_BYTES)
  const expected = createHash('md5').update(packet).update(secret).digest()
  return timingSafeEqual(reply.subarray(AUTHENTICATOR_AT, HEAD_BYTES), expected) ? packet : undefined
}

/** Resolves to the reply's code. Each try leaves by the same port, so that the server knows it as a repeat (RFC 5080, 2.2.1). */
export async function exchange({ host, port }: HostPort, question: Question): Promise<number> {
  const { secret, user, password, retries, timeoutSeconds, requireSignature } = question
  const request = (await import('radius')).default.encode({
    code: 'Access-Request',
    secret,
    attributes: [
      ['User-Name', user],
      ['User-Password', password],
      ['NAS-Identifier', 'postern'],
    ],
    add_message_authenticator: requireSignature,
  })
  const socket = createSocket('udp4')
  let timer: NodeJS.Timeout | undefined
  let fault = SILENT
  const answer = new Promise<number>((resolve, reject) => {
    function send(triesLeft: number): void {
      socket.send(request, port, host, (error) => error && reject(error))
      const giveUp = (): void => reject(new NoValidReply(fault))
      timer = setTimeout(triesLeft > 0 ? () => send(triesLeft - 1) : giveUp, timeoutSeconds * 1000)
    }
    socket.on('error', reject).on('message', (reply) => {
      const packet = signedPacket(request, reply, secret)
      // A stray packet must not end the login.
      if (!packet) fault = UNSIGNED
      else if (requireSignature && !hasRightSignature(packet, secret)) reject(new NoValidReply(UNSIGNED))
      else resolve(reply.readUInt8(0))
    })
    send(retries)
  })
  return answer.finally(() => {
    clearTimeout(timer)
    socket.close()
  })
}
