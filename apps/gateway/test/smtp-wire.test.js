import { once } from 'node:events'
import { PassThrough } from 'node:stream'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createConnections } from '../src/delivery/connections.ts'
import { send } from '../src/delivery/send.ts'
import { createAdmission } from '../src/smtp/admission.ts'
import { listenOn } from '../src/smtp/listener.ts'
import { createReceiver } from '../src/smtp/receive.ts'
import { createRefusalBook } from '../src/smtp/refusal-book.ts'
import { Reply } from '../src/smtp/reply.ts'
import { GatewayServer } from '../src/smtp/server.ts'
import { startScriptedServer } from './rig/scripted-server.js'
import { dial, transact } from './rig/smtp-client.js'

const no = () => false

/** Postern's listener, with nothing behind it but a list of what it took. */
async function listen(whenDone, { idleSeconds = 300, size = 1e6, takesMs = 0, isAdminNetwork = no } = {}) {
  const receive = createReceiver()
  const messages = []
  const onData = (stream, { envelope }, done) =>
    receive(stream, size, async (raw) => {
      messages.push({ from: envelope.mailFrom.address, text: raw.toString('latin1') })
      await sleep(takesMs)
    }).then(() => done(), done)
  const policy = { idleSeconds, isAdminNetwork, isProxy: no, mayUseXclient: no }
  const options = { logger: false, size, socketTimeout: idleSeconds * 1000, onData }
  const server = new GatewayServer(options, () => policy, {}).on('error', () => {})
  const { port } = await listenOn(server, { host: '127.0.0.1', port: 0 })
  const session = await dial(port)
  whenDone(() => {
    session.close()
    server.server.close()
  })
  await session.ask('EHLO mail.example.net')
  return { session, messages, connection: [...server.connections][0] }
}

async function startData(session) {
  for (const command of ['MAIL FROM:<sender@example.net>', 'RCPT TO:<ann@example.org>', 'DATA'])
    await session.ask(command)
}

/** The codes of the replies to one command, sent many times at once. */
async function repeat(session, command, times) {
  session.socket.write(`${command}\r\n`.repeat(times))
  const codes = new Set()
  for (let count = 0; count < times; count++) codes.add((await session.reply()).slice(0, 3))
  return [...codes]
}

async function deliverTo(answer) {
  const server = await startScriptedServer(answer)
  const connections = createConnections()
  onTestFinished(() => {
    connections.close()
    server.close()
  })
  async function deliver(recipients = ['ann'], text = 'Hello\r\n') {
    const parcel = { sender: '', recipients, hostname: 'gate.example', bytes: Buffer.from(text, 'latin1') }
    return [...(await send(connections, [server.hop], parcel)).values()].map(({ state }) => state)
  }
  return { ...server, connections, deliver }
}

describe('no way of ending a line carries a second message', () => {
  const longer = (ends) => ends.flatMap((end) => [...'\r\n\0'].map((byte) => end + byte))
  const ENDS = [longer(['']), longer(longer([''])), longer(longer(longer([''])))].flat()
  const SECOND = 'MAIL FROM:<second@example.net>\r\nRCPT TO:<bob@example.org>\r\nDATA\r\n'
  const BODY = ENDS.flatMap((before) => ENDS.map((after) => `x${before}.${after}${SECOND}`)).join('')
  const countIn = (text) => text.split(SECOND).length - 1

  test.for([1, 2, 3, 5, 7, 1e6])('coming in, in pieces of %i bytes', async (size) => {
    const { session, messages, connection } = await listen(onTestFinished)
    await startData(session)
    // As a server that passes odd line ends on would write it. A socket would join the pieces.
    const wire = Buffer.from(`${BODY.replaceAll('\r\n.', '\r\n..')}.\r\nQUIT\r\n`, 'latin1')
    for (let at = 0; at < wire.length; at += size)
      if (!connection._parser.write(wire.subarray(at, at + size))) await once(connection._parser, 'drain')
    expect([await session.reply(), await session.reply()]).toEqual(['250 OK: message queued', '221 Bye'])
    expect(messages.map(({ from }) => from)).toEqual(['sender@example.net'])
    expect(messages[0].text === BODY).toBe(true)
  })

  test('going out, even to a server that drops NULs or ends lines at any of them', async () => {
    const { deliver, messages } = await deliverTo()
    expect(await deliver(['ann'], BODY)).toEqual(['sent'])
    expect(messages.map((text) => countIn(`${text}\r\n`))).toEqual([ENDS.length ** 2])
    expect(/\r(?!\n)|(?<!\r)\n/.test(messages[0])).toBe(false)
    const lines = messages[0].split('\r\n')
    expect(lines.filter((line) => line.replaceAll('\0', '') === '.' || /^\.(\0|$)/.test(line))).toEqual([])
  })

  test('and other NULs and long lines pass both ways as they came', async () => {
    const text = `\0.a\r\n\0\r\na\0.\r\n${'x'.repeat(500_000)}\r\n`
    const { session, messages: taken } = await listen(onTestFinished)
    await transact(session, { raw: text })
    const { deliver, messages } = await deliverTo()
    await deliver(['ann'], taken[0].text)
    expect(`${messages[0]}\r\n` === text).toBe(true)
  })
})

describe('commands', () => {
  test('a line may have 16,384 bytes', async () => {
    const { session } = await listen(onTestFinished)
    expect(await session.ask('NOOP '.padEnd(16_384, 'x'))).toMatch(/^250/)
    expect(await session.ask('NOOP '.padEnd(16_385, 'x'))).toMatch(/^421 .*too long/)
  })

  test('the tenth unknown one ends the session', async () => {
    const { session } = await listen(onTestFinished)
    expect(await repeat(session, 'DANCE', 9)).toEqual(['500'])
    expect(await session.ask('DANCE')).toMatch(/^421/)
  })

  test('200 may come between two messages, and from an admin network any number', async () => {
    const { session } = await listen(onTestFinished)
    await repeat(session, 'RSET', 150)
    await transact(session, {})
    expect(await repeat(session, 'NOOP', 200)).toEqual(['250'])
    expect(await session.ask('NOOP')).toMatch(/^421 .*Too many commands/)
    const admin = await listen(onTestFinished, { isAdminNetwork: () => true })
    expect(await repeat(admin.session, 'NOOP', 201)).toEqual(['250'])
  })

  test('besides 20,000 of RCPT', async () => {
    const { session } = await listen(onTestFinished)
    expect(await repeat(session, 'RCPT', 20_000)).toEqual(['501'])
    expect(await session.ask('RCPT')).toMatch(/^421 .*Too many commands/)
  })

  test('an address stays as it was typed', async () => {
    const { session, messages } = await listen(onTestFinished)
    const senders = [
      '"john doe"@example.net',
      '"a@b \\" $1"@example.net',
      'a..b@xn--a.example',
      'é@xn--bcher-kva.example',
    ]
    for (const from of [...senders, '@one.example,@two.example:"j d"@example.net'])
      await transact(session, { from, parameters: ' BODY=8BITMIME' })
    expect(messages.map(({ from }) => from)).toEqual([...senders, '"j d"@example.net'])
    for (const from of ['"a>b"@example.net', '"a\rb"@example.net', '"a\0"@example.net', 'a@b@example.net'])
      expect((await transact(session, { from })).reply).toMatch(/^501/)
  })
})

describe.concurrent('with a short idle time', () => {
  /** Writes five times a second, until the time is up or the server hangs up. */
  async function drip({ socket }, text, seconds) {
    for (let count = 0; count < seconds * 5 && socket.writable; count++) {
      socket.write(text)
      await sleep(200)
    }
  }

  test.for([
    ['a command', 'x', async () => {}],
    ['a message, at 50 bytes a second', 'x'.repeat(10), startData],
    ['a message that is too large already', 'x'.repeat(200_000), startData],
  ])('a client that drips %s is sent away', async ([, text, prepare], { expect, onTestFinished }) => {
    const { session, messages } = await listen(onTestFinished, { idleSeconds: 1, size: 1000 })
    await prepare(session)
    await drip(session, text, 20)
    expect(await session.reply()).toMatch(/^421 .*too slowly/)
    expect(messages).toEqual([])
  })

  test('a shorter silence is borne, and a longer one is not', async ({ expect, onTestFinished }) => {
    const { session } = await listen(onTestFinished, { idleSeconds: 2 })
    await sleep(1000)
    expect(await session.ask('NOOP')).toMatch(/^250/)
    expect(await session.reply()).toMatch(/^421/)
  })

  test('a client that drips a TLS handshake is sent away', async ({ expect, onTestFinished }) => {
    const { session, connection } = await listen(onTestFinished, { idleSeconds: 1 })
    await session.ask('STARTTLS')
    session.socket.write(Buffer.from([22, 3, 1, 16, 0]))
    await drip(session, 'x', 20)
    await expect.poll(() => connection._closed).toBe(true)
  })

  test('a message at 750 bytes a second is taken, however long Postern then needs', async ({
    expect,
    onTestFinished,
  }) => {
    const { session } = await listen(onTestFinished, { idleSeconds: 1, takesMs: 2600 })
    await startData(session)
    await drip(session, 'x'.repeat(150), 3)
    expect(await session.ask('\r\n.')).toMatch(/^250/)
  })
})

describe('bytes in flight', () => {
  function arrive(receive, bytes, use = async (raw) => raw.length) {
    const stream = new PassThrough()
    const result = receive(stream, 1000, use).catch((reply) => reply.responseCode)
    stream.write(Buffer.alloc(bytes))
    return () => stream.end() && result
  }

  test.for([
    [300, [700, 300]],
    [301, [451, 301]],
  ])('with 700 of 1,000 taken, %i more give %j: the largest gives way', async ([more, results]) => {
    const receive = createReceiver(1000)
    const large = arrive(receive, 700)
    await nextTurn()
    const small = await arrive(receive, more)()
    expect([await large(), small]).toEqual(results)
    expect(await arrive(receive, 1000)()).toBe(1000)
  })

  test('count until the message is stored', async () => {
    const receive = createReceiver(1000)
    expect(await arrive(receive, 700, () => arrive(receive, 301)())()).toBe(451)
  })

  test('a message in countless pieces keeps only a few of them', async () => {
    const concat = vi.spyOn(Buffer, 'concat')
    onTestFinished(() => concat.mockRestore())
    const stream = new PassThrough()
    const received = createReceiver()(stream, 1e6, async (raw) => raw.toString())
    await nextTurn()
    const lines = Array.from({ length: 10_000 }, (_, index) => `.${index}\r\n`)
    for (const line of lines) stream.write(line)
    stream.end()
    expect((await received) === lines.join('')).toBe(true)
    expect(Math.max(...concat.mock.calls.map(([pieces]) => pieces.length))).toBeLessThan(300)
  })
})

test('an IPv6 network gets the connections of ten addresses', () => {
  const { enter, leave } = createAdmission()
  const limits = { maxConnections: 1000, maxConnectionsPerAddress: 2, carriesOthers: no }
  for (let id = 0; id < 20; id++) expect(enter(id, `2001:db8::${id}`, limits)).toBeUndefined()
  expect(enter(20, '2001:db8::20', limits).responseCode).toBe(421)
  expect(enter(21, '2001:db8:0:1::1', limits)).toBeUndefined()
  leave(0)
  expect(enter(22, '2001:db8::20', limits)).toBeUndefined()
})

test('tracking keeps 2,000 refusals and 10 refused connections of a client, and never a tag', async () => {
  const [records, events] = [[], []]
  const needs = {
    recordRefusals: async (more) => void records.push(...more),
    log: { info: (entry) => events.push(entry) },
    activity: { emit: (_name, event) => events.push(event) },
  }
  const book = createRefusalBook(needs, () => ({ carriesOthers: (client) => client === '192.0.2.9' }))
  const reply = new Reply(550, 'No')
  const offer = { sender: '', recipients: [{ address: 'spam+sesame@example.org' }] }
  for (const [client, kept] of [
    ['192.0.2.1', 2010],
    ['192.0.2.9', 2011],
  ]) {
    for (let count = 0; count < 2001; count++) await book.refuse(reply, { client }, offer)
    for (let count = 0; count < 11; count++) book.noteTurnedAway(client, reply)
    expect(records.filter((record) => record.client === client)).toHaveLength(kept)
  }
  expect(JSON.stringify([records, events]).includes('sesame')).toBe(false)
})

describe('a mail server’s answers', () => {
  test.for([
    [
      'a recipient that was put off does not share another’s refusal',
      { '<bob>': '452 Later', '^\\.': '550 No' },
      ['failed', 'waiting'],
    ],
    ['552 for too many recipients is 452', { '<bob>': '552 5.5.3 Too many recipients' }, ['sent', 'waiting']],
    ['552 for a full mailbox is final', { '<bob>': '552 5.2.2 Full' }, ['sent', 'failed']],
    [
      'a sender that was put off fails no recipient',
      { '^MAIL': '451 Later', '^(RCPT|DATA)': '503 Order' },
      ['waiting', 'waiting'],
    ],
    [
      'a refusal at the greeting says nothing of the message',
      { '^$': '554 Not now' },
      ['waiting', 'waiting'],
    ],
  ])('%s', async ([, replies, states]) => {
    const { deliver } = await deliverTo(
      (heard) => Object.entries(replies).find(([pattern]) => heard.match(pattern))?.[1],
    )
    expect(await deliver(['ann', 'bob'])).toEqual(states)
  })

  test('a limit of messages on one connection only opens another', async () => {
    const { deliver, sockets } = await deliverTo((heard, socket) => {
      if (socket.hasCarried) return '550 Too many messages in this session'
      socket.hasCarried = heard === '.'
    })
    expect([await deliver(), await deliver(), sockets.length]).toEqual([['sent'], ['sent'], 2])
  })

  test('a line that drops after the final dot leaves the message waiting, and sent just once', async () => {
    const { deliver, messages } = await deliverTo((heard, socket) => {
      if (heard === '.' && messages.length === 2) socket.destroy()
    })
    expect([await deliver(), await deliver(), messages.length]).toEqual([['sent'], ['waiting'], 2])
  })

  test.for([
    [14, 'taken'],
    [16, 'Connection timeout'],
  ])('a connection that takes %i seconds: %s', async ([seconds, result]) => {
    const { hop, connections } = await deliverTo()
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
    onTestFinished(() => vi.useRealTimers())
    const take = () =>
      connections.take(hop, 'gate.example', true).then(
        () => 'taken',
        ({ message }) => message,
      )
    const first = take()
    vi.advanceTimersByTime(seconds * 1000)
    expect(await first).toBe(result)
    // A host that timed out is passed over for 30 seconds.
    vi.advanceTimersByTime(29_000)
    expect(await take()).toBe(result)
    vi.advanceTimersByTime(2000)
    expect(await take()).toBe('taken')
  })

  test('ten minutes of silence leave the message waiting', async () => {
    const { hop, connections, deliver } = await deliverTo((heard) =>
      heard.includes('<bob>') ? null : undefined,
    )
    const { connection, giveBack } = await connections.take(hop, 'gate.example', true)
    // A socket's timer cannot be faked, so the test shortens it.
    expect(connection._socket.timeout).toBe(600_000)
    connection._socket.setTimeout(1000)
    giveBack()
    expect([await deliver(['ann']), await deliver(['bob'])]).toEqual([['sent'], ['waiting']])
  })

  test.for([
    ['the greeting', '', 59, 'sent'],
    ['the greeting', '', 61, 'waiting'],
    ['the answer to EHLO', 'EHLO gate.example', 61, 'waiting'],
    ['the last answer, dripping', '.', 1199, 'sent'],
    ['the last answer, dripping', '.', 1201, 'waiting'],
  ])('%s (%j) after %i seconds leaves it %s', async ([, slow, seconds, state]) => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
    onTestFinished(() => vi.useRealTimers())
    let waiting
    const { deliver } = await deliverTo((heard, socket) => {
      if (heard !== slow) return undefined
      waiting = socket
      return null
    })
    const result = deliver()
    do await nextTurn()
    while (!waiting)
    await nextTurn()
    vi.advanceTimersByTime(seconds * 1000)
    waiting.write(slow === '' ? '220 At last\r\n' : '250 At last\r\n')
    expect(await result).toEqual([state])
  })
})
