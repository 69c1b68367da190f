// Sends Sisimai's sample bounces to a Postern with every reply on, against DNS on loopback.
// usage: npm run bench:bounces -- FOLDER, the set-of-emails/maildir of sisimai/p5-sisimai
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { startReplying } from '../apps/gateway/test/rig/replies.js'

const folder = process.argv[2]
if (!folder) throw new Error('Name the folder that holds the samples')
const files = readdirSync(folder, { recursive: true })
  .filter((path) => path.endsWith('.eml'))
  .sort()
const isBounce = (path) => !/(^|\/)(not\/|is-not-bounce)/.test(path)

const rig = await startReplying({ accounts: '@example.org=1\nmaster=1\nann=2\n' })
const { postern } = rig
try {
  const everyReply = ['turing', 'stamps', 'bouncer', 'blocknotice', 'autoresponder'].map((id) => [
    `${id}.enabled`,
    true,
  ])
  await rig.asMaster.ok('PATCH', '/layers/tenant', {
    set: { 'replies.userDaily': 100_000, 'replies.tenantDaily': 100_000 },
  })
  // Any score above -20,000 is spam and earns a challenge, so that each sample gets as far as the gate.
  await rig.setFor('ann@example.org', {
    ...Object.fromEntries(everyReply),
    'score.spam': -19_000,
    'bouncer.above': 999_999,
    'stamps.payee': 'payee@example.org',
  })
  // One real reply, so that there is something to mistake a bounce for.
  await rig.write('person@example.net', 'ann@example.org')
  await postern.mailServer.next('To: person@example.net')

  const senders = {
    'An empty sender, as bounces have': () => '',
    'A personal sender that SPF proves': (index) => `person${index}@example.net`,
  }
  for (const [title, senderFor] of Object.entries(senders)) {
    const paths = new Map()
    const unsent = files.entries()
    async function sendRest() {
      for (const [index, path] of unsent) {
        const raw = Buffer.from(
          readFileSync(join(folder, path), 'latin1').replace(/\r\n|\r|\n/g, '\r\n'),
          'latin1',
        )
        const { id, reply } = await postern.send({ from: senderFor(index), to: 'ann@example.org', raw })
        if (id) paths.set(id, path)
        else console.log(`  ${path}: ${reply}`)
      }
    }
    await Promise.all(Array.from({ length: 12 }, sendRest))
    await postern.settle()
    const rows = await postern.sql(
      `SELECT "messageId", action, "isSent" FROM recipients r LEFT JOIN sender_replies ON "recipientId" = r.id WHERE "messageId" = ANY($1)`,
      [[...paths.keys()]],
    )
    const bounces = rows.filter(({ messageId }) => isBounce(paths.get(messageId)))
    const answered = bounces.filter(({ isSent }) => isSent)
    const absorbed = bounces.filter(({ action }) => action === 'absorbed').length
    const gated = bounces.filter(({ isSent }) => isSent !== null).length
    const noted = (await postern.sql('SELECT FROM sender_replies WHERE "bouncedAt" IS NOT NULL')).length
    console.log(
      `${title}: ${bounces.length} bounces, ${gated} reached the gate, ${answered.length} answered, ${absorbed + noted} taken for Postern’s own`,
    )
    for (const { messageId } of answered) console.log(`  answered: ${paths.get(messageId)}`)
  }
} finally {
  await rig.close()
}
