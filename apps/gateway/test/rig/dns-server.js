import { createSocket } from 'node:dgram'
import { createServer } from 'node:net'
import dnsPacket from 'dns-packet'

const NXDOMAIN = 3
const SERVFAIL = 2

function overUdp(_query, reply) {
  const fits = dnsPacket.encodingLength(reply) <= 1232
  return [dnsPacket.encode(fits ? reply : { ...reply, answers: [], flags: dnsPacket.TRUNCATED_RESPONSE })]
}

/**
 * DNS on loopback. `zone` maps a name to `{A: [...], TXT: [...], MX: [...], PTR: [...], ttl}`, or to
 * 'SERVFAIL' or 'TIMEOUT'; so does a type within a name. Set `isSilent` to drop every query,
 * or `overUdp` to choose the datagrams of an answer.
 */
export async function startDnsServer(zone = {}) {
  const server = { zone, queries: [], isSilent: false, negativeTtl: 0, overUdp }

  function answer(query) {
    const [{ name, type }] = query.questions
    server.queries.push(`${type} ${name}`)
    const entry = Object.hasOwn(server.zone, name) ? server.zone[name] : undefined
    const records = typeof entry === 'string' ? entry : (entry?.[type] ?? [])
    if (server.isSilent || records === 'TIMEOUT') return undefined
    const reply = { type: 'response', id: query.id, questions: query.questions, flags: entry ? 0 : NXDOMAIN }
    if (records === 'SERVFAIL') return { ...reply, flags: SERVFAIL }
    const dataOf = (record) =>
      type === 'TXT' && typeof record === 'string' ? record.match(/.{1,255}/gs) : record
    const soa = {
      type: 'SOA',
      name: 'example',
      ttl: server.negativeTtl,
      data: { mname: 'ns.example', rname: 'admin.example', minimum: server.negativeTtl },
    }
    return {
      ...reply,
      answers: records.map((record) => ({ name, type, ttl: entry.ttl ?? 0, data: dataOf(record) })),
      authorities: records.length > 0 ? [] : [soa],
    }
  }

  const tcp = createServer((socket) => {
    socket
      .on('error', () => {})
      .on('data', (bytes) => socket.end(dnsPacket.streamEncode(answer(dnsPacket.streamDecode(bytes)))))
  })
  await new Promise((resolve) => tcp.listen(0, '127.0.0.1', resolve))
  const { port } = tcp.address()
  const udp = createSocket('udp4').on('message', (bytes, peer) => {
    const query = dnsPacket.decode(bytes)
    const reply = answer(query)
    if (!reply) return
    for (const datagram of server.overUdp(query, reply)) udp.send(datagram, peer.port, peer.address)
  })
  await new Promise((resolve) => udp.bind(port, '127.0.0.1', resolve))
  return Object.assign(server, {
    port,
    address: `127.0.0.1:${port}`,
    close: () => [udp.close(), tcp.close()],
  })
}
