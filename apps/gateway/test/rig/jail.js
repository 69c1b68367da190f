import { setTimeout as sleep } from 'node:timers/promises'
import { GTUBE } from './smtp-client.js'

/** Sends a message that is sure to be held, and returns the id of its first recipient's entry. */
export async function hold(postern, { body = 'Hello.', ...mail } = {}) {
  const { id, reply } = await postern.send({ ...mail, body: `${body}\r\n\r\n${GTUBE}` })
  if (!id) throw new Error(reply)
  return (await postern.sql('SELECT id FROM recipients WHERE "messageId" = $1 ORDER BY id', [id]))[0].id
}

export async function indexed(postern) {
  while ((await postern.sql('SELECT FROM search_texts WHERE words IS NULL LIMIT 1')).length > 0)
    await sleep(50)
}
