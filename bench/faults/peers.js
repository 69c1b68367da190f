import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { startDnsServer } from '../../apps/gateway/test/rig/dns-server.js'
import { group, person, startSlapd } from '../../apps/gateway/test/rig/slapd.js'
import { SENDER_DOMAINS } from './mail.js'

/** While it hangs it takes connections and says nothing. `recover` cuts those, as a restart would. */
async function startService(place, serve) {
  const service = { isHanging: false, held: new Set() }
  const server = createServer((socket) => {
    socket.on('error', () => {})
    if (service.isHanging) service.held.add(socket.resume())
    else serve(socket)
  })
  await once(server.listen(place).unref(), 'listening')
  return Object.assign(service, {
    address: place.path ?? `127.0.0.1:${server.address().port}`,
    recover() {
      service.isHanging = false
      for (const socket of service.held) socket.destroy()
      service.held.clear()
    },
  })
}

/** A stand-in that finds every stream clean. A real clamd would take much of the run's processor time. */
export function startClamd(folder) {
  return startService({ path: join(folder, 'clamd.sock') }, (socket) => {
    let tail = ''
    socket.on('data', (bytes) => {
      tail = (tail + bytes.subarray(-5).toString('latin1')).slice(-5)
      if (tail === '\n\0\0\0\0') socket.end('stream: OK\0')
    })
  })
}

/** A real slapd, behind a line that can hang. */
export async function startDirectory(folder) {
  const people = ['dora', 'emil'].map((name) => person(name, { mail: `${name}@example.org` }))
  const slapd = await startSlapd(folder, [...people, group('Staff', ['dora', 'emil'])])
  const line = await startService({ host: '127.0.0.1', port: 0 }, (near) => {
    const far = connect(Number(new URL(slapd.url).port), '127.0.0.1').on('error', () => near.destroy())
    near.pipe(far).pipe(near)
  })
  return Object.assign(line, { ca: slapd.settings.ca, close: slapd.stop })
}

/** Its answers last a second, so that the gateway's cache hides no silence. */
export async function startDns() {
  const records = { MX: [{ exchange: 'mail.example.net', preference: 10 }], ttl: 1 }
  const dns = await startDnsServer({
    ...Object.fromEntries(SENDER_DOMAINS.map((domain) => [domain, records])),
    'mail.example.net': { A: ['127.0.0.1'], ttl: 1 },
  })
  return Object.assign(dns, { negativeTtl: 1 })
}
