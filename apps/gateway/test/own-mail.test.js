import { Message } from '@postern/analyzers'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createSecrets } from '../src/data-folder/keys.ts'
import { writeBounce } from '../src/responses/bounce.ts'
import { writeReport } from '../src/responses/complaints/report.ts'
import { composeLetter } from '../src/responses/letters.ts'
import { rewriteSender, srsAddress } from '../src/responses/relay/srs.ts'
import { traceHeaders } from '../src/smtp/trace.ts'

const PIECES = [
  '\r\n',
  '\r',
  '\n',
  '\0',
  '\u2028',
  'Bcc: x@example.net',
  ' =?utf-8?q?hidden?= ',
  '{date}',
  ...'é "<>(),;:\\@a',
]
const untidy = fc.array(fc.constantFrom(...PIECES), { maxLength: 10 }).map((pieces) => pieces.join(''))
const examples = PIECES.slice(0, 8).map((piece) => [piece])
const check = (holds) => fc.assert(fc.asyncProperty(untidy, holds), { seed: 1, numRuns: 30, examples })
const namesIn = (raw) => new Message(Buffer.from(raw)).fields.map(({ name }) => name)
const from = 'postmaster@example.org'
const receivedAt = new Date(0)

const WRITERS = {
  'a letter': (text) =>
    composeLetter({ from: `a${text}@example.org`, to: [`b${text}@example.net`], subject: `S${text}S`, text }),
  async 'a bounce'(text) {
    const message = { receivedAt, sender: `a${text}@example.net` }
    const failures = [{ address: `b${text}@example.org`, reply: `550 ${text}` }]
    const wording = { subject: `S${text}S`, text }
    const raw = Buffer.from(`Subject: ${text}`)
    return (await writeBounce({ message, raw, failures, from, hostname: 'gate.example', wording })).raw
  },
  async 'a complaint'(text) {
    const entry = { message: { receivedAt, client: '192.0.2.1', sender: text, subject: `S${text}S` } }
    const report = { entry, from, to: 'abuse@example.net', domain: `d${text}`, redact: String }
    return (await writeReport({ ...report, copy: Buffer.from('A: b\r\n\r\n') })).raw
  },
}

describe('a stranger’s text stays text', () => {
  const plain = (text) => text.replace(/[\p{Cc}\s]+/gu, ' ')
  const linesOfReport = (raw) =>
    /^(?:Reporting-MTA|Feedback-Type):.*?\r\n--/ms.exec(raw)?.[0].split('\r\n').length

  test.for(Object.keys(WRITERS))('in %s', async (kind) => {
    const innocent = await WRITERS[kind]('a')
    await check(async (text) => {
      const raw = await WRITERS[kind](`${text}a`)
      expect(namesIn(raw).sort()).toEqual(namesIn(innocent).sort())
      expect(new Message(raw).mailboxes('to')).toHaveLength(1)
      expect(plain(new Message(raw).subject)).toContain(plain(`S${text}aS`))
      expect(linesOfReport(raw)).toBe(linesOfReport(innocent))
    })
  })

  test('in Received and Authentication-Results, whose values keep to RFC 8601', () =>
    check(async (text) => {
      const authentication = {
        spf: { result: 'none', domain: text },
        dkim: [{ result: 'fail', domain: text, selector: text }],
        dmarc: { result: 'fail', domain: `d${text}` },
        arc: { result: 'none' },
      }
      const client = { address: '192.0.2.1', helo: `h${text}` }
      const trace = { id: 'id', hostname: 'gate.example', sender: '', protocol: 'ESMTP', receivedAt }
      const lines = traceHeaders({ ...trace, client, authentication })
      expect(namesIn(lines)).toEqual(['received', 'authentication-results'])
      expect(lines).toMatch(/^Received: from [^\s();]+ \(\[192\.0\.2\.1\]\)\r\n/)
      expect(lines).toMatch(
        /Results: gate\.example(;\r\n\t\w+=\w+( \w+\.\w+=([\w.-]+|"[^"\\\s]*"))*){4}\r\n$/,
      )
    }))
})

test('a rewritten sender takes bounces for 21 days, in its own domain, and not when its date comes round again', async () => {
  const secrets = createSecrets(async () => 'a key')
  const start = Date.now()
  const now = vi.spyOn(Date, 'now').mockReturnValue(start)
  onTestFinished(() => now.mockRestore())
  const address = await rewriteSender(secrets, 'kim@example.net', 'example.org', true)
  async function returnsTo(days, name = 'example.org', typed = address) {
    now.mockReturnValue(start + days * 86_400_000)
    return (await srsAddress.resolve({ secrets }, typed, { name }))?.deliverTo
  }
  for (const days of [-1, 0, 21]) expect(await returnsTo(days)).toBe('kim@example.net')
  for (const days of [-2, 22, 1024]) expect(await returnsTo(days)).toBeUndefined()
  expect(await returnsTo(0, 'other.example')).toBeUndefined()
  expect(await returnsTo(0, 'example.org', address.replace('kim', 'eve'))).toBeUndefined()
})
