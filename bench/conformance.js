// Runs public SPF, DKIM and ARC suites through Postern's resolver and checks, against DNS on loopback.
// usage: npm run bench:conformance -- FOLDER, laid out as in docs/measurements.md
import { join } from 'node:path'
import { authenticate, createResolver, Message, reverseQuery } from '../apps/gateway/dist/tools.js'
import { startDnsServer } from '../apps/gateway/test/rig/dns-server.js'
import {
  mimeKitCases,
  openSpfCases,
  stalwartSignedCases,
  stalwartSpfCases,
  valimailCases,
} from './conformance-cases.js'

if (!process.argv[2]) throw new Error('Name the folder that holds the suites')
const at = (path) => join(process.argv[2], path)
const stalwartDkim = stalwartSignedCases(at('auth-stalwart/resources/dkim'), 'dkim')
const suites = {
  'OpenSPF, RFC 7208': openSpfCases(at('spf-rfc7208/test/rfc7208-tests.yml')),
  'OpenSPF, RFC 4408': openSpfCases(at('spf-rfc7208/test/rfc4408-tests.yml')),
  'Stalwart SPF': stalwartSpfCases(at('auth-stalwart/resources/spf'), reverseQuery),
  'Stalwart DKIM': stalwartDkim,
  'MimeKit DKIM': mimeKitCases(at('dkim-mimekit/UnitTests/TestData/dkim'), stalwartDkim[0].zone),
  'Stalwart ARC': stalwartSignedCases(at('auth-stalwart/resources/arc'), 'arc'),
  'Valimail ARC': valimailCases(at('arc-valimail/tests/arc-draft-validation-tests.yml')),
}

const server = await startDnsServer()

async function resultOf({
  zone,
  raw = Buffer.from('Subject: test\r\n\r\n'),
  envelope = {},
  at: receivedAt = Date.now(),
  check,
}) {
  server.zone = zone
  const { sender = '', address = '192.0.2.1', helo = 'mail.example' } = envelope
  const ports = { dns: createResolver([{ host: '127.0.0.1', port: server.port }]) }
  const results = await authenticate({
    message: new Message(raw),
    envelope: { sender, client: { address, helo }, receivedAt },
    ports,
  })
  if (check !== 'dkim') return results[check].result
  return results.dkim.some(({ result }) => result === 'pass') ? 'pass' : (results.dkim[0]?.result ?? 'none')
}

for (const [suite, cases] of Object.entries(suites)) {
  const misses = []
  for (const each of cases) {
    const result = await resultOf(each).catch((error) => `an error (${error.message})`)
    if (!each.expected.includes(result))
      misses.push(`  ${each.name}: ${result}, not ${each.expected.join(' or ')}`)
  }
  console.log([`${suite}: ${cases.length - misses.length} of ${cases.length}`, ...misses].join('\n'))
}
server.close()
