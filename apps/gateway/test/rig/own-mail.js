import { Message } from '@postern/analyzers'

/** Takes the next mail with this text off the mail server, with its parsed form. */
export async function takeMail({ mailServer }, text) {
  const mail = await mailServer.next(text)
  mailServer.messages.splice(mailServer.messages.indexOf(mail), 1)
  return { ...mail, message: new Message(mail.raw) }
}

/** Every link in a message's headers, text and markup. */
export function linksIn(message) {
  const texts = [...message.bodies.map(({ source }) => source), ...message.headers('list-unsubscribe')]
  return [...new Set(texts.join(' ').match(/https?:\/\/[^\s"<>]+/g))]
}

/** Has the operator send a user's digest, and takes it. */
export async function takeDigest(postern, user) {
  await postern.run('digest', 'send', '--user', user)
  return readDigest(await takeMail(postern, `To: ${user}\r\nSubject: Postern held`))
}

export function readDigest(mail) {
  const [text, html] = mail.message.bodies.map(({ source }) => source)
  const [link, token] = /\S+\/digest#(\S+)/.exec(text)
  return { ...mail, text, html, link, token }
}

/** A hash of each table's rows. */
export async function fingerprint(postern) {
  // Without what the gateway's own clocks write: its heartbeat, the tracking list and when a digest is due.
  const tables = await postern.sql(
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'nodes'`,
  )
  const hashes = tables.map(
    ({ tablename }) =>
      `(SELECT md5(string_agg(kept::text, '' ORDER BY kept::text)) FROM "${tablename}" AS t, LATERAL (SELECT to_jsonb(t) - 'dueAt' AS kept) AS one
        WHERE NOT kept @> '{"kind": "seen"}') AS "${tablename}"`,
  )
  return (await postern.sql(`SELECT ${hashes.join(', ')}`))[0]
}
