// What other servers say: SMTP paths, admin commands, queries and return addresses.
import assert from 'node:assert/strict'
import { SMTPConnection } from 'smtp-server/lib/smtp-connection'
import { createSecrets } from '../../../apps/gateway/src/data-folder/keys.ts'
import { parseQuery, pathIn } from '../../../apps/gateway/src/query/parsing.ts'
import { rewriteSender } from '../../../apps/gateway/src/responses/relay/srs.ts'
import { returnAddressOf } from '../../../apps/gateway/src/responses/replies/return-address.ts'
import { parseAdminCommand } from '../../../apps/gateway/src/smtp/admin-commands.ts'
import { onTheWire, readPathsAsTyped, withoutNeedlessQuotes } from '../../../apps/gateway/src/smtp/paths.ts'
import { resolveReturnAddress } from '../../../apps/gateway/src/smtp/return-addresses.ts'

const CONTROL = /\p{Cc}/u
const DOMAIN = { name: 'example.org', tenantId: 'tenant' }
const REPLY_ID = '01900000-0000-7000-8000-000000000000'
const secrets = createSecrets(async () => 'a key')

const connection = new SMTPConnection(
  { options: { lenientAddressParsing: true }, logger: { error() {} } },
  {},
)
readPathsAsTyped(connection)

function readPath(bytes) {
  const parsed = connection._parseAddressCommand('mail from', bytes)
  if (!parsed) return
  assert.doesNotMatch(onTheWire(withoutNeedlessQuotes(parsed.address)), /[\p{Cc}<>]/u)
}

function readQuery(bytes) {
  const { verb, rest = '' } = parseQuery(bytes.toString())
  assert.doesNotMatch(verb === 'MAIL' ? pathIn(rest, 'from') : rest, CONTROL)
}

async function findReply({ where }) {
  assert.equal(where.id, REPLY_ID, 'an unsigned id reaches the database')
}

async function readReturnAddress(bytes) {
  const needs = { secrets, database: { prisma: { senderReply: { findFirst: findReply } } } }
  const destination = await resolveReturnAddress(needs, bytes.toString(), DOMAIN)
  if (destination) assert.equal(destination.deliverTo.toLowerCase(), 'kim@example.net')
}

async function rewriteAndRead(bytes) {
  const sender = bytes.toString()
  if (sender === '') return
  const address = await rewriteSender(secrets, sender, DOMAIN.name, true)
  assert.match(address, /^[\w.+=-]{1,64}@example\.org$/)
  const { deliverTo } = await resolveReturnAddress({ secrets }, address, DOMAIN)
  assert.ok(deliverTo === sender || deliverTo === '', 'a bounce would go to someone else')
}

export const targets = {
  'protocol/path': {
    samples: [
      'MAIL FROM:<@a.example:"k \\" m"@xn--bcher-kva.example> SIZE=1',
      'MAIL FROM:<kim@bücher.example>',
    ],
    run: readPath,
  },
  'protocol/admin': {
    samples: ['KILL 0123456789abcdef', 'stat'],
    run: (bytes) => assert.doesNotMatch(parseAdminCommand(bytes.toString()).argument, CONTROL),
  },
  'protocol/query': {
    samples: [
      'SESSION a MAIL FROM:<@a.example:kim@example.net> SIZE=1',
      'session b @ACCEPT [::1]',
      'SHUTDOWN',
    ],
    run: readQuery,
  },
  'protocol/return-address': {
    samples: [
      await rewriteSender(secrets, 'kim@example.net', DOMAIN.name, true),
      await returnAddressOf(secrets, REPLY_ID, DOMAIN.name),
    ],
    run: readReturnAddress,
  },
  'protocol/srs': { samples: ['kim@example.net', 'a=b+c@sub.example.net'], run: rewriteAndRead },
}
