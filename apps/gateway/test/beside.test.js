import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { createSessions } from '../src/query/sessions.ts'
import { ACCOUNTS, BIN, Postern } from './rig/postern.js'
import { GTUBE, letter } from './rig/smtp-client.js'
import { copyEmptyDatabase } from './rig/template.js'

const postern = new Postern()
const socketPath = join(postern.folder, 'query.sock')

/** All on one connection, without waiting for the answers. */
const ask = async (...queries) =>
  (await text(connect(socketPath).end(queries.join('\r\n')))).split('\n').slice(0, -1)
const kinds = (answers) => answers.map((answer) => answer.split(':')[0]).join(' ')

function session(
  id,
  { client = '192.0.2.1', from = 'sender@example.net', to = ['ann@example.org'], raw = letter() } = {},
) {
  const steps = [
    `@ACCEPT [${client}] mail.example.net`,
    'EHLO mail.example.net',
    `MAIL FROM:<${from}> SIZE=1`,
    ...to.map((address) => `RCPT TO:${address}`),
    'DATA',
    `@CONTENT ${postern.file(`Mail ${id}.eml`, raw)}`,
  ]
  return steps.map((step) => `SESSION ${id} ${step}`)
}

beforeAll(async () => {
  postern.env.POSTERN_QUERY_SOCKET = socketPath
  await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
  await postern.start()
  await postern.import('accounts', ACCOUNTS)
  await postern.import('access', 'reject 198.51.100.0/24')
  await postern.import('spammers', 'shop.example', '--user', 'ann@example.org')
})
afterAll(() => postern.destroy())

describe('postern filter', () => {
  const ann = ['filter', '--user', 'ann@example.org']

  test('adds headers in the message’s own line ends, after an mbox line, and removes only imitations', async () => {
    const rest =
      'From: a@shop.example\nAuthentication-Results: mx; none\nSubject: Grüße\n\nX-SBClass: stays\r\nend'
    const output = await postern.pipe(
      `From a@shop.example Mon Jan  1 00:00:00 2024\nX-Postern-Class: ok\nx-sbclass: OK\n${rest}`,
      ...ann,
      '--sb-class',
    )
    expect(output).toBe(
      `From a@shop.example Mon Jan  1 00:00:00 2024\nX-Postern-Score: 10000\nX-Postern-Class: spam\nX-Postern-Report: spammers.spammer=10000\nX-Text-Classification: spam\nX-SBClass: Spam\n${rest}`,
    )
    const raw = letter()
    expect(await postern.pipe(raw, ...ann)).toBe(
      `X-Postern-Score: 0\r\nX-Postern-Class: ok\r\nX-Postern-Report: no findings\r\n${raw}`,
    )
  })

  test('on a failure passes the message on unchanged, or exits 75', async () => {
    const [raw, broken] = [letter(), ['filter', '--user', 'nobody@example.org']]
    expect(await postern.attempt(broken, raw)).toMatchObject({
      code: 0,
      stdout: raw,
      stderr: expect.stringContaining('no account'),
    })
    for (const flag of ['--defer', '--misspelt'])
      expect(await postern.attempt([...broken, flag], raw)).toMatchObject({ code: 75, stdout: '' })
  })

  test('lets a real procmail file mail', () => {
    const recipe = `MAILDIR=${postern.folder}\nDEFAULT=${postern.folder}/inbox/\n\n:0fw\n| ${process.execPath} ${BIN} filter --sb-class\n\n:0\n* ^X-SBClass: (Spam|Blocked|Virus)\njunk/\n`
    for (const body of ['Lunch?', GTUBE])
      execFileSync('procmail', ['-m', 'POSTERN_DNS=off', postern.file('procmailrc', recipe)], {
        input: letter({ body }).replaceAll('\r\n', '\n'),
        env: postern.env,
      })
    const mailIn = (folder) =>
      readdirSync(join(postern.folder, folder, 'new')).map((name) =>
        readFileSync(join(postern.folder, folder, 'new', name), 'utf8'),
      )
    expect(mailIn('inbox')).toEqual([expect.stringMatching(/X-SBClass: OK\n.*Lunch/s)])
    expect(mailIn('junk')).toEqual([expect.stringContaining(GTUBE)])
  })
})

describe('the query socket', () => {
  test('is private to its owner and group', () => {
    expect(statSync(socketPath).mode & 0o777).toBe(0o660)
  })

  test('judges sessions side by side on one connection, and stores no mail', async () => {
    const [good, spam] = [session('a'), session('b', { raw: letter({ body: GTUBE }) })]
    const answers = await ask(
      ...good.flatMap((query, index) => [query, spam[index]]),
      'session B data',
      'session b rset',
      'session b quit',
      'session b data',
    )
    expect(kinds(answers)).toBe(`${'OK '.repeat(11)}SPAM SPAM OK OK ERROR`)
    expect(answers[10]).toBe('OK: score=0 class=ok')
    expect(await postern.sql('SELECT FROM messages')).toEqual([])
  })

  test('says SPAM only when that holds for every recipient', async () => {
    const last = async (to) => (await ask(...session('c', { from: 'a@shop.example', to }))).at(-1)
    expect(await last(['<ann@example.org>'])).toBe('SPAM: score=10000 class=spam')
    expect(await last(['ann@example.org', 'bob@example.org'])).toMatch(/^OK/)
    expect(await last(['unknown@example.org', 'kim@elsewhere.example'])).toMatch(/^OK/)
    expect(kinds(await ask('SESSION d @ACCEPT 198.51.100.7'))).toBe('SPAM')
  })

  test('takes a query of 8,192 characters', async () => {
    const ofLength = (length) => `${'SESSION long @ACCEPT 192.0.2.1 '.padEnd(length, 'x')}\n`
    const answers = await text(connect(socketPath).end(ofLength(8192) + ofLength(8193)))
    expect(answers).toMatch(/^OK: \nERROR: .*8192/)
  })

  test('past the limit of recipients or of size, gives no verdict', async () => {
    await postern.set('smtp.maxRecipients', 2)
    await postern.set('smtp.maxMessageBytes', 1000)
    const last = async (options) => kinds([(await ask(...session('g', options))).at(-1)])
    const ofSize = (size) => letter({ body: 'x'.repeat(size - letter({ body: '' }).length) })
    await expect.poll(() => last({ raw: ofSize(1001) })).toBe('ERROR')
    expect(await last({ raw: ofSize(1000) })).toBe('OK')
    const to = ['ann@example.org', 'ann+two@example.org']
    expect(await last({ from: 'a@shop.example', to })).toBe('SPAM')
    expect(await last({ from: 'a@shop.example', to: [...to, 'bob@example.org'] })).toBe('ERROR')
  })

  test('keeps the 10,000 sessions that were used last', async () => {
    const inSession = createSessions({}, () => ({ accessRuleFor: () => undefined }))
    for (let id = 0; id <= 10_000; id++) await inSession(id, '@ACCEPT', '192.0.2.1')
    expect(await inSession(1, 'RSET', '')).toBe('OK: ')
    await expect(inSession(0, 'RSET', '')).rejects.toThrow('no such session')
  })

  test('forgets a session after 30 idle minutes', async () => {
    const clock = vi.spyOn(performance, 'now').mockReturnValue(1)
    onTestFinished(() => clock.mockRestore())
    const inSession = createSessions({}, () => ({ accessRuleFor: () => undefined }))
    async function askAt(minutes) {
      clock.mockReturnValue(minutes * 60_000)
      // The cache remembers the time for a millisecond.
      await sleep(10)
      return inSession('a', 'RSET', '')
    }
    await inSession('a', '@ACCEPT', '192.0.2.1')
    expect([await askAt(29), await askAt(58)]).toEqual(['OK: ', 'OK: '])
    await expect(askAt(89)).rejects.toThrow('no such session')
  })

  test('delays a stranger while greylisting is on', async () => {
    await postern.set('greylist.enabled', true)
    expect(await postern.run('query', 'reconfigure')).toBe('OK: \n')
    await expect
      .poll(async () => (await ask(...session('e').slice(0, -1))).at(-1))
      .toMatch(/^DELAYED: .*Greylisted/)
  })

  test('answers each bad query with an error, and goes on', async () => {
    const bad = [
      '',
      'HELLO',
      'x'.repeat(200_000),
      'SESSION f @ACCEPT nonsense',
      'SESSION a MAIL',
      'SESSION a DATA',
      'SESSION a DANCE',
      'SESSION a @CONTENT /no/such/file',
      `SESSION a @CONTENT ${postern.folder}`,
    ]
    expect(kinds(await ask(...bad, 'SESSION a RSET'))).toBe(`${'ERROR '.repeat(bad.length)}OK`)
    expect(await postern.attempt(['query', 'HELLO'])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^ERROR: /),
    })
  })

  test('SHUTDOWN stops the gateway', async () => {
    const ended = once(postern.server, 'exit')
    expect(await postern.run('query', 'SHUTDOWN')).toBe('OK: \n')
    expect((await ended)[0]).toBe(0)
    expect(existsSync(socketPath)).toBe(false)
  })
})
