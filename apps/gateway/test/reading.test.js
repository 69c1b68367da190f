import { Message } from '@postern/analyzers'
import { expect, test } from 'vitest'
import { html } from './rig/mime.js'
import { scan } from './rig/scan.js'
import { letter } from './rig/smtp-client.js'

const read = (content) => new Message(Buffer.from(letter(content), 'latin1'))

test.each([
  ['=?iso-8859-1?q?caf=E9?= =?utf-8?b?IGF1?= lait', 'café au lait'],
  ['=?utf-8?q?caf=C3?=\r\n =?utf-8?q?=A9?=', 'café'],
  ['=?utf-7?q?caf+AOk-?=', 'café'],
  ['=?iso-8859-1?q?caf\xe9?=', 'café'],
  ['=?x-unknown?q?caf=C3=A9?=', 'café'],
  ['=?utf-8?q?caf=E9?=', 'café'],
  ['=?iso-2022-jp?b?GyRCRnxLXBsoQg==?=', '日本'],
  ['voil\xc3\xa0', 'voilà'],
])('the subject %j reads %s', (subject, expected) => {
  expect(read({ subject }).subject).toBe(expected)
})

test.each([
  ['koi8-r', 'quoted-printable', '=D0=D2=C9=\r\n=D7=C5=D4', 'привет'],
  ['iso-8859-1', '8bit', 'caf\xc3\xa9', 'café'],
  ['nonsense', '8bit', 'caf\xe9', 'café'],
  ['utf-8', 'base64', 'b25lIA==\r\ndHdv', 'one two'],
])('text labelled %s in %s is decoded', (charset, encoding, body, expected) => {
  expect(
    read({
      body,
      headers: { 'Content-Type': `text/plain; charset=${charset}`, 'Content-Transfer-Encoding': encoding },
    }).text.trim(),
  ).toBe(expected)
})

test.each([
  'ze<!-- x -->br<b>a</b>s',
  '&#122;ebr&#x61;s',
  'ze\u200bbra\u00ads',
  'z\u0435br\u0430s',
  'zébràs',
  'z e b r a s',
  'z.e.b.r.a.s',
  'z3br4s',
  '𝐳𝐞𝐛𝐫𝐚𝐬',
  'ze<span style="font-size:0">junk</span>bras',
  'ze<font color=white>junk</font>bras',
  '<style>.x{display:none}</style>ze<i class=x>junk</i>bras',
])('a word list sees through %s', async (markup) => {
  expect(
    (await scan({ ...html(`<p>Buy ${markup} now</p>`), lists: { goodwords: ['zebras'] } })).codesOf(
      'goodwords',
    ),
  ).toEqual(['good-word'])
})

test('hidden text earns no credit, and text that resets its size is visible', async () => {
  const codes = async (markup) =>
    (await scan({ ...html(markup), lists: { goodwords: ['zebras'] } })).codesOf('goodwords')
  expect(await codes('<p hidden>zebras</p>Notes')).toEqual([])
  expect(await codes('<td style="font-size:0"><p style="font-size:14px">zebras</p></td>')).toEqual([
    'good-word',
  ])
})

test('profanity is masked unless the user asks, and script alone never jails', async () => {
  const detail = async (settings) => (await scan({ body: 'Bullshit', settings })).findings[0].detail
  expect([await detail({}), await detail({ 'profanity.showWords': true })]).toEqual([
    expect.stringContaining('“--------”'),
    expect.stringContaining('bullshit'),
  ])
  const foreign = { subject: '会议记录', body: '今天上午的会议记录在下面。'.repeat(50) }
  expect([
    (await scan(foreign)).verdict,
    (await scan({ ...foreign, settings: { 'charsets.scripts': ['Han'] } })).score,
  ]).toEqual(['good', 0])
})

test('a cap bounds an analyzer', async () => {
  expect(
    (await scan({ subject: 'ADV: READ THIS MESSAGE NOW!!!', settings: { 'subject.cap': 100 } })).score,
  ).toBe(100)
})
