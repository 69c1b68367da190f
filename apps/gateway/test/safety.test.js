import { applyPatch, Message } from '@postern/analyzers'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { filePart, html, multipart, PROGRAM, TEXT_PART, tnef, withFile, zip } from './rig/mime.js'
import { scan } from './rig/scan.js'
import { GTUBE } from './rig/smtp-client.js'

async function deliver(options) {
  const outcome = await scan(options)
  const delivered = outcome.copy && new Message(applyPatch(outcome.raw, outcome.copy.patch))
  return {
    ...outcome,
    delivered,
    names: delivered?.attachments.map((each) => each.name),
    markup: delivered?.documents[0]?.source,
  }
}

const attached = (raw) => `Content-Type: message/rfc822\r\n\r\n${raw}`
const inner = multipart([TEXT_PART, filePart('a.exe')], { boundary: 'inner' })

describe('a program is removed', () => {
  test.each([
    [
      'named in RFC 2231 fragments, out of order',
      filePart('filename*1*=%2Ee; filename*0*=utf-8\'\'a; filename*2="xe"'),
    ],
    ['with a very long name', filePart(`${'a'.repeat(5000)}.js`)],
    ['named in an encoded word', filePart('filename="=?utf-8?b?YS5leGU=?="')],
    ['with a harmless name beside the real one', filePart('filename="a.exe"; filename*=utf-8\'\'a.txt')],
    ['named only in its type', filePart('a.txt', 'x', 'text/plain; name=a.scr')],
    ['with dots and spaces after its name', filePart('a.exe. . ')],
    ['known only by its content', filePart('a.dat', PROGRAM, 'image/png')],
    ['in a zip within a zip', filePart('a.zip', zip({ 'b.bin': zip({ '../c/a.js': 'x' }) }))],
    ['in a zip, known only by its content', filePart('a.zip', zip({ readme: PROGRAM }))],
    ['in winmail.dat, by its long name', filePart('winmail.dat', tnef('A~1.APP', 'x', 'a.application'))],
    ['in winmail.dat, in a zip', filePart('winmail.dat', tnef('a.zip', zip({ 'a.vbs': 'x' })))],
    ['in an attached message', attached(inner)],
    ['in an encoded attached message', filePart('a.eml', inner, 'message/rfc822')],
    ['in a message attached as a plain file', filePart('a.eml', inner)],
  ])('%s', async (_name, part) => {
    const photo = filePart('photo.png', 'pixels', 'image/png')
    const { delivered, names, copy, jailKind } = await deliver({
      raw: multipart([TEXT_PART, part, photo]),
      lists: { friends: ['example.net'] },
    })
    expect(names).toEqual(['photo.png'])
    expect(delivered.allText).toContain('Postern removed the attachment')
    expect(delivered.raw.toString()).toContain(`--edge\r\n${TEXT_PART}\r\n--edge\r\n`)
    expect(delivered.raw.toString()).toContain(`\r\n--edge\r\n${photo}\r\n--edge--`)
    expect([jailKind, copy.marks]).toEqual([
      'modified',
      expect.stringContaining('X-Text-Classification: modified'),
    ])
  })

  test('when it is the whole message', async () => {
    const { delivered, names } = await deliver({
      headers: { 'Content-Type': 'application/x-msdownload; name=a.exe' },
      body: 'x',
    })
    expect([names, delivered.subject, delivered.text]).toEqual([
      [],
      'Notes',
      expect.stringContaining('a.exe'),
    ])
  })

  test('unless a proven friend sent it, by setting', async () => {
    const options = {
      ...withFile('a.exe'),
      lists: { friends: ['example.net'] },
      settings: { 'attachments.trustProvenFriends': true },
    }
    expect((await deliver({ ...options, zone: { 'example.net': { TXT: ['v=spf1 +all'] } } })).names).toEqual([
      'a.exe',
    ])
    expect((await deliver({ ...options, zone: {} })).names).toEqual([])
  })
})

test('a file type can be scored, renamed or held', async () => {
  const withAction = (entry) =>
    deliver({
      ...withFile('größe.pdf'),
      lists: { attachments: [entry] },
      settings: { 'score.tagMode': true },
    })
  expect(await withAction('PDF=30')).toMatchObject({ score: 30, names: ['größe.pdf'], isEdited: false })
  expect((await withAction('.pdf=rename')).delivered.attachments).toMatchObject([
    { name: 'größe.pdf.renamed', size: 12 },
  ])
  expect(await withAction('.pdf=hold')).toMatchObject({ action: 'jailed', needsMaster: false })
})

test('signed mail is delivered whole or held whole', async () => {
  const signed = (markup) => ({
    raw: multipart([`Content-Type: text/html\r\n\r\n${markup}`, filePart('smime.p7s')], { type: 'signed' }),
    settings: { 'htmlremoval.externalImages': true },
  })
  expect((await deliver(signed('<img src="https://example.net/a.png">'))).copy.patch).toEqual([])
  expect((await deliver(signed('<script>go()</script>'))).action).toBe('jailed')
})

describe('HTML', () => {
  test.each([
    '<SCRIPT src=x>evil()</SCRIPT >',

    '<img src=x OnError="evil()">',
    '<svg/onload=evil()>',
    '<a href=" jav&#x09;ascript:evil()">x</a>',
    '<svg><style><img src=x onerror=evil()></style></svg>',
    '<noscript><p title="</noscript><img src=x onerror=evil()>"></noscript>',
    '<p style="width:expr/**/ession(evil())">',
    '<meta http-equiv=refresh content="0;url=https://evil.example">',
    '<iframe srcdoc="evil"></iframe><object data=evil></object><form action=evil>',
  ])('loses %s, and keeps the rest', async (active) => {
    const { markup, isDangerous } = await deliver(html(`<p>Café</p>${active}<b>after</b>`))
    expect(markup).not.toContain('evil')
    expect([markup, isDangerous]).toEqual([expect.stringMatching(/^<p>Café<\/p>.*<b>after<\/b>/), true])
  })

  test('does not join into a new tag where something was cut', async () => {
    expect((await deliver(html('<<script></script>img src=x onerror=go()>'))).markup).toMatch(/^<<!---->img/)
  })

  const PAGE =
    '<link href="https://a.example/sheet"><a href="https://b.example/fake">www.example.com</a><a href="https://c.example/true">x</a><img src="https://d.example/photo"><img src="cid:inline"><img width=1 height=1 src="https://e.example/bug">'
  test.each([
    ['links', ['fake', 'true']],
    ['fakeLinks', ['fake']],
    ['externalImages', ['photo', 'bug']],
    ['embeddedImages', ['inline']],
    ['externalReferences', ['sheet']],
    ['webBugs', ['bug']],
  ])('loses its %s by setting, and nothing else', async (name, gone) => {
    const { markup } = await deliver({
      ...html(PAGE),
      lists: { friends: ['example.net'] },
      settings: { [`htmlremoval.${name}`]: true },
    })
    expect(
      ['sheet', 'fake', 'true', 'photo', 'inline', 'bug'].filter((word) => !markup.includes(word)),
    ).toEqual(gone)
  })

  test('becomes plain text, and a read receipt goes, by setting', async () => {
    const settings = { 'htmlremoval.formatting': true, 'htmlremoval.readReceipts': true }
    const { delivered } = await deliver({
      ...html('<b>Café</b> open', { 'Disposition-Notification-To': 'a@example.net' }),
      settings,
    })
    expect([
      delivered.structure.root.type,
      delivered.text,
      delivered.header('disposition-notification-to'),
    ]).toEqual(['text/plain', 'Café open', undefined])
  })
})

describe('marks', () => {
  test.each([
    ['ok', {}],
    ['bulk', { headers: { 'List-Id': '<dev.example.net>' } }],
    ['admin', { headers: { From: 'MAILER-DAEMON@example.net' } }],
    ['blocked', { lists: { badwords: ['notes=200'] } }],
    ['spam', { body: GTUBE }],
  ])('class %s', async (expected, options) => {
    expect((await scan(options)).class).toBe(expected)
  })

  test.each([
    ['[SPAM]', 'Notes'],
    ['[垃圾]', '=?utf-8?q?Notes?='],
  ])('tagged spam gets the prefix %s and an extra header that cannot be forged', async (prefix, subject) => {
    const settings = {
      'score.tagMode': true,
      'marks.subjectPrefix': prefix,
      'marks.headerName': 'X-Spam-Flag',
    }
    const { delivered, copy, jailKind } = await deliver({
      subject,
      body: GTUBE,
      headers: { 'x-spam-flag': 'NO' },
      settings,
    })
    expect([delivered.subject, delivered.header('x-spam-flag'), jailKind]).toEqual([
      `${prefix} Notes`,
      undefined,
      'modified',
    ])
    expect(copy.marks).toContain('X-Text-Classification: spam\r\nX-Spam-Flag: YES')
  })

  test('an "always deliver" address gets its spam, made safe', async () => {
    const options = {
      raw: multipart([`\r\n${GTUBE}`, filePart('a.exe')]),
      tenant: { settings: { 'recipients.alwaysDeliver': ['ann@'] } },
    }
    expect(await deliver(options)).toMatchObject({ action: 'tagged', class: 'spam', names: [] })
    expect((await scan({ ...options, lists: { attachments: ['.exe=hold'] } })).action).toBe('jailed')
  })
})

test('damaged messages break no analyzer', async () => {
  const sample = multipart([
    TEXT_PART,
    'Content-Type: text/html\r\n\r\n<a href="https://a.example/" onclick=x>y</a>',
    filePart('a.zip', zip({ 'a.exe': 'x' })),
    attached(inner),
  ])
  const damage = fc.array(
    fc.tuple(
      fc.nat(sample.length),
      fc.nat(30),
      fc.oneof(
        fc.string({ unit: 'binary', maxLength: 8 }),
        fc.constantFrom('\r\n', '\r\n\r\n', '=?x?b?', '"', '--edge\r\n', '<'),
      ),
    ),
    { maxLength: 12 },
  )
  const property = fc.asyncProperty(damage, async (changes) => {
    const raw = changes.reduce(
      (text, [at, length, insert]) => text.slice(0, at) + insert + text.slice(at + length),
      sample,
    )
    expect((await scan({ raw })).findings.filter((finding) => finding.code === 'failed')).toEqual([])
  })
  await fc.assert(property, { seed: 3, numRuns: 400 })
})
