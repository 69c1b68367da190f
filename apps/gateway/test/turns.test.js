import { expect, test } from 'vitest'
import { createTurns } from '../src/delivery/turns.ts'

const MB = 1024 * 1024

/** Every host hangs until `answer()`. */
function hangingHosts() {
  const { promise, resolve: answer } = deferred()
  const connections = { take: () => promise }
  const attempt = (given, { host }) => given.take({ host, port: 25 }).catch((error) => error.message)
  const turns = createTurns(connections, attempt, 1)
  const send = (host, bytes = 1) => turns.take(async () => ({ host, raw: { length: bytes } }))
  const sendAll = (count, hostOf, bytes) =>
    Promise.all(Array.from({ length: count }, (_, index) => send(hostOf(index), bytes)))
  return { answer, send, sendAll }
}

function deferred() {
  let resolve
  const promise = new Promise((given) => {
    resolve = given
  })
  return { promise, resolve }
}

test('a host that keeps 16 messages waiting gets no more until it answers', async () => {
  const { answer, send, sendAll } = hangingHosts()
  await sendAll(15, () => 'slow.example')
  const last = await send('slow.example')
  expect(last.isOverdue).toBe(true)
  expect(await (await send('slow.example')).attempted).toMatch(/not yet answered 16/)
  expect((await send('other.example')).isOverdue).toBe(true)
  answer('sent')
  await last.attempted
  expect(await (await send('slow.example')).attempted).toBe('sent')
})

test.each([
  ['256 tries', 256, 1],
  ['256 MB', 8, 32 * MB],
])('past %s that hang, a try keeps its turn', async (_, count, bytes) => {
  const { answer, send, sendAll } = hangingHosts()
  for (const { isOverdue } of await sendAll(count, (index) => `host${index}.example`, bytes))
    expect(isOverdue).toBe(true)
  const next = send('next.example')
  setTimeout(answer, 50)
  expect((await next).isOverdue).toBe(false)
})
