// Whatever reads a message. These refuse nothing: any bytes are a message.
import assert from 'node:assert/strict'
import { applyPatch, Message, readForward } from '@postern/analyzers'
import { createRedaction, redactedCopy } from '../../../apps/gateway/src/responses/complaints/redaction.ts'
import { RENDERINGS } from '../../../apps/gateway/src/scanning/renderings/renderings.ts'
import { filePart, multipart, PROGRAM, TEXT_PART, tnef, zip } from '../../../apps/gateway/test/rig/mime.js'
import { outlookFile } from '../../../apps/gateway/test/rig/outlook-file.js'
import { scan } from '../../../apps/gateway/test/rig/scan.js'
import { unpackTnef } from '../../../packages/analyzers/src/files/tnef.ts'
import { scriptIn } from '../../../packages/analyzers/src/html/active-content.ts'
import { readHtml } from '../../../packages/analyzers/src/html/document.ts'
import { decodeHeaderValue } from '../../../packages/analyzers/src/message/encoded-words.ts'
import { parseMailboxes } from '../../../packages/analyzers/src/message/mailboxes.ts'
import { parameterReadings, parseParameters } from '../../../packages/analyzers/src/message/parameters.ts'
import { decodeTransferEncoding } from '../../../packages/analyzers/src/message/transfer-encoding.ts'
import { hopsOf } from '../../../packages/analyzers/src/sender/hops.ts'

const HTML = `<html><style>.a{display:none} p,b{color:#fff}</style><body bgcolor=white onload="go()">
<p class=a style="font-size:1px;color:rgb(1,2,3)">V&#105;a<!-- x -->gra</p><a href="http://192.0.2.1@a.example/?u=%41">www.b.example</a>
<img src="cid:1" width=1><script>go()</script><form action=x><input type=password></form><iframe src=x></iframe></body>`
const WORDS = '=?utf-8?B?w6k=?= =?iso-8859-1?q?caf=E9_au?= =?utf-7?q?+AOk-?= plain'
const MAILBOXES = `"Lee, Kim" <kim@a.example>, Team: ann@example.org (Ann), ${WORDS} <b@c.example>;`
const PARAMETERS = `attachment; filename*0*=utf-8'en'a%C3%A9; filename*1=".exe"; name="b\\"c" (note); size=1`
const RECEIVED =
  'from a.example (b.example [192.0.2.1]) by c.example with ESMTP id 1; Mon, 5 Jan 2026 10:00:00 +0000'
const FORWARD =
  'Subject: Fwd\r\n\r\n---------- Forwarded message ----------\r\nFrom: Kim <kim@a.example>\r\nSubject: Hi\r\n\r\n> Text'
const HEADERS = { Date: 'Mon, 5 Jan 2026 10:00:00 +0000', 'Message-ID': '<1@a.example>', Received: RECEIVED }
const TNEF = tnef('A.EXE', PROGRAM, 'a long name.exe')
const ZIP = zip({ 'a.txt': 'text '.repeat(20), 'b.zip': zip({ 'c.exe': PROGRAM }) })

const MESSAGES = [
  multipart([TEXT_PART, `Content-Type: text/html; charset=utf-8\r\n\r\n${HTML}`], {
    type: 'alternative',
    headers: {
      ...HEADERS,
      Cc: MAILBOXES,
      'List-Id': '<a.b.example>',
      'List-Unsubscribe': '<mailto:u@a.example>',
    },
  }),
  multipart(
    [
      'Content-Type: text/plain; charset=gbk\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\nCall +1 555 0100 123=\r\n =C4=E3 http://a.example/b',
      `Content-Type: message/rfc822\r\n\r\n${FORWARD}`,
      `Content-Disposition: ${PARAMETERS}\r\n\r\nMZ`,
      filePart('a.png', Buffer.from('89504e470d0a1a0a0000000d494844520000001000000010', 'hex'), 'image/png'),
    ],
    { subject: WORDS, headers: HEADERS },
  ),
  FORWARD,
]

/** The scan hides an analyzer's crash in a finding. */
async function scanWhole(raw) {
  const { findings, patch } = await scan({ raw })
  const failed = findings.find(({ code }) => code === 'failed')
  assert.ok(!failed, `${failed?.analyzer} failed: ${failed?.detail}`)
  new Message(applyPatch(new Message(Buffer.from(raw)).raw, patch ?? []))
}

const attached = (name) => (bytes) => scanWhole(multipart([filePart(name, bytes)], { headers: HEADERS }))
const ofText = (samples, read) => ({ samples, run: (bytes) => read(bytes.toString('latin1')) })
const ofMessage = (read) => ({ samples: MESSAGES, run: (bytes) => read(new Message(bytes)) })
const rendering = (name) => ofMessage((message) => RENDERINGS[name]({ message, quotes: ['notes'] }))

export const targets = {
  'mail/scan': { samples: MESSAGES, run: scanWhole },
  'mail/mime': ofMessage((message) => [message.text, message.links, message.attachments, message.from]),
  'mail/encoded-words': ofText([WORDS], decodeHeaderValue),
  'mail/mailboxes': ofText([MAILBOXES], (text) => parseMailboxes(text, '')),
  'mail/parameters': ofText([PARAMETERS], (text) => parameterReadings(parseParameters(text), 'filename')),
  'mail/transfer-encodings': {
    samples: ['caf=E9 =\r\nau lait=20', 'w6k=\r\nw6nDqQ==', 'begin 644 a\r\n#86)C\r\n`\r\nend\r\n'],
    run: (bytes) =>
      ['quoted-printable', 'base64', 'x-uuencode'].map((name) => decodeTransferEncoding(bytes, name)),
  },
  'mail/received': ofText([RECEIVED], (text) =>
    hopsOf(new Message(Buffer.from(`Received: ${text}\r\n\r\n`))),
  ),
  'mail/html': ofText([HTML], (text) => scriptIn(readHtml(text))),
  'mail/forwards': ofMessage(readForward),
  'mail/tnef': { samples: [TNEF], run: unpackTnef, refuses: ({ message }) => message === 'it is cut short' },
  'mail/winmail': { samples: [TNEF], run: attached('winmail.dat') },
  'mail/zip': { samples: [ZIP], run: attached('a.zip') },
  'mail/redaction': ofMessage((message) =>
    redactedCopy(message, createRedaction(['example.org'], ['ann@example.org'])),
  ),
  'mail/body': rendering('body'),
  'mail/decoded': rendering('decoded'),
  'mail/preview': rendering('preview'),
  'mail/outlook': {
    samples: [outlookFile({ subject: 'Hi', senderEmail: 'kim@a.example', body: 'Text', headers: FORWARD })],
    run: (raw) => RENDERINGS.outlook({ raw }),
  },
}
