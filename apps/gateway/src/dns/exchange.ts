import { randomInt } from 'node:crypto'
import { createSocket } from 'node:dgram'
import { connect, isIPv6 } from 'node:net'
import type { DnsType } from '@postern/analyzers'
import dnsPacket, { type DecodedPacket, type Packet } from 'dns-packet'
import type { HostPort } from '../host-port.ts'

/** The size that passes unfragmented on practically every path. */
const UDP_PAYLOAD = 1232

type Transport = (
  server: HostPort,
  query: Packet,
  receive: (bytes: Buffer) => void,
  fail: (error: Error) => void,
) => () => void

const overUdp: Transport = ({ host, port }, query, receive, fail) => {
  const bytes = dnsPacket.encode(query)
  // A new connected socket for each query: a random port, and no answers from anyone else.
  const socket = createSocket(isIPv6(host) ? 'udp6' : 'udp4')
  socket.on('error', fail).on('message', receive)
  socket.once('connect', () => socket.send(bytes)).connect(port, host)
  return () => socket.close()
}

const overTcp: Transport = (server, query, receive, fail) => {
  let received = Buffer.alloc(0)
  const socket = connect(server).on('error', fail)
  socket.on('close', () => fail(new Error('the DNS server closed the connection')))
  socket.on('data', (chunk) => {
    received = Buffer.concat([received, chunk])
    if (received.length >= 2 && received.length >= 2 + received.readUInt16BE(0)) receive(received.subarray(2))
  })
  socket.write(dnsPacket.streamEncode(query))
  return () => socket.destroy()
}

const HEADER = { flags: 2, answerCount: 6, end: 12 }

/** RFC 2181, 9: a truncated reply may end in mid-record, so only its question is read. */
function withoutCutRecords(bytes: Buffer): Buffer {
  const isTruncated = (bytes.readUInt16BE(HEADER.flags) & dnsPacket.TRUNCATED_RESPONSE) !== 0
  return isTruncated ? Buffer.from(bytes).fill(0, HEADER.answerCount, HEADER.end) : bytes
}

function replyTo(query: Packet, bytes: Buffer): DecodedPacket | undefined {
  try {
    const reply = dnsPacket.decode(withoutCutRecords(bytes))
    const [asked, answered] = [query.questions?.[0], reply.questions?.[0]]
    const isSame = answered?.type === asked?.type && answered?.name.toLowerCase() === asked?.name
    return reply.flag_qr && reply.id === query.id && isSame ? reply : undefined
  } catch {
    return undefined
  }
}

async function send(
  transport: Transport,
  server: HostPort,
  query: Packet,
  timeoutMs: number,
): Promise<DecodedPacket> {
  let timer: NodeJS.Timeout | undefined
  let close = (): void => {}
  try {
    return await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error('the DNS server did not answer')), timeoutMs)
      const receive = (bytes: Buffer): void => {
        const reply = replyTo(query, bytes)
        if (reply) resolve(reply)
      }
      close = transport(server, query, receive, reject)
    })
  } finally {
    clearTimeout(timer)
    close()
  }
}

/** One question to one server. Node's own resolver is not used because it hides most TTLs. */
export async function ask(
  server: HostPort,
  name: string,
  type: DnsType,
  timeoutMs: number,
): Promise<DecodedPacket> {
  const query: Packet = {
    type: 'query',
    id: randomInt(65_536),
    flags: dnsPacket.RECURSION_DESIRED,
    questions: [{ name, type }],
    additionals: [
      {
        type: 'OPT',
        name: '.',
        udpPayloadSize: UDP_PAYLOAD,
        extendedRcode: 0,
        ednsVersion: 0,
        flags: 0,
        flag_do: false,
        options: [],
      },
    ],
  }
  const reply = await send(overUdp, server, query, timeoutMs)
  return reply.flag_tc ? send(overTcp, server, query, timeoutMs) : reply
}
