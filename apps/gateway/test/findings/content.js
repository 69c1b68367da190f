// Each case: the finding, a message that raises it, and an innocent twin on which that analyzer raises nothing.
import { filePart, html, markEncrypted, multipart, PROGRAM, withFile, zip } from '../rig/mime.js'
import { GTUBE, letter } from '../rig/smtp-client.js'

const header = (name, value) => ({ headers: { [name]: value } })
const from = (value) => header('From', value)
const subject = (text) => ({ subject: text })
const body = (text) => ({ body: text })
const link = (href, text = 'the notes') => html(`<a href="${href}">${text}</a>`)
const both = (shared, bad, good) => [
  { ...bad, ...shared },
  { ...good, ...shared },
]
const listed = (name, entry, bad, good) => both({ lists: { [name]: [entry] } }, bad, good)
const set = (key, value, bad, good) => both({ settings: { [key]: value } }, bad, good)
const worth = (code, bad, good = html('<p>Notes</p>')) => [
  `htmlremoval.${code}`,
  ...set('htmlremoval.points', { [code]: 5 }, bad, good),
]
const rule = (effect) =>
  both(
    {
      tenant: {
        lists: {
          rules: [`mine=${JSON.stringify({ when: { field: 'subject', contains: 'loan' }, ...effect })}`],
        },
      },
    },
    subject('A loan'),
    {},
  )

const PROSE = 'We walked along the river and talked about the garden. '.repeat(8)
const manyWords = (count) =>
  Array.from(
    { length: count },
    (_, index) => `word${String.fromCharCode(97 + (index % 26), 97 + Math.floor(index / 26))}`,
  ).join(' ')
const alternatives = (text, markup) => ({
  raw: multipart([`Content-Type: text/plain\r\n\r\n${text}`, `Content-Type: text/html\r\n\r\n${markup}`], {
    type: 'alternative',
  }),
})
const LOCKED = 'Your mailbox is suspended. Verify it at'
const NOTICE = body('Your mailbox has moved to the new building. See https://example.net/map')
const mass = (From, headers, href = 'https://shop.example/stop') =>
  html(`<p>Spring seeds are in.</p><a href="${href}">Unsubscribe</a>`, { From, ...headers })
const UNSUBSCRIBE = { 'List-Unsubscribe': '<https://shop.example/stop>' }
const signed = (part) => ({ raw: multipart([part, filePart('smime.p7s')], { type: 'signed' }) })
const nested = (depth) =>
  depth === 0 ? 'notes' : zip({ [depth === 1 ? 'a.txt' : 'a.zip']: nested(depth - 1) })

export const CONTENT_CASES = [
  ['gtube.gtube', body(GTUBE), body(GTUBE.slice(1))],
  ['friends.friend', ...listed('friends', 'example.net', {}, from('kim@other.example'))],
  [
    'friends.forged-friend',
    ...listed(
      'friends',
      'example.net',
      { zone: { 'example.net': { TXT: ['v=spf1 -all'] } } },
      from('kim@other.example'),
    ),
  ],
  ['spammers.spammer', ...listed('spammers', 'pest.example', { sender: 'a@pest.example' }, {})],
  [
    'mailinglists.subscribed',
    ...listed('mailinglists', 'dev@lists.example', header('Cc', 'dev@lists.example'), {}),
  ],
  [
    'mailinglists.forged-list',
    ...listed(
      'mailinglists',
      'dev@lists.example',
      { ...header('Cc', 'dev@lists.example'), zone: { 'lists.example': { TXT: ['v=spf1 -all'] } } },
      {},
    ),
  ],
  ['bypass.bypass-word', ...set('bypass.word', 'Tulip', subject('Hello (TULIP)'), subject('Tulips'))],
  ['goodwords.good-word', ...listed('goodwords', 'racing', body('Racing today'), body('Bracing air'))],
  ['badwords.bad-word', body('You are the next of kin.'), body('The next train leaves at noon.')],
  ['profanity.profanity', body('What a load of bullshit'), body('Scunthorpe is a town')],

  ['powerfilter.rule', ...rule({ points: 5 })],
  ['powerfilter.allow', ...rule({ action: 'allow' })],
  ['powerfilter.action', ...rule({ action: 'jail' })],
  ['powerfilter.permanent-block', ...rule({ action: 'jail', permanent: true })],
  [
    'antivirus.virus',
    ...both(
      { tenant: { settings: { 'antivirus.clamd': '/socket' } } },
      { ports: { findVirus: async () => 'Test' } },
      { ports: { findVirus: async () => undefined } },
    ),
  ],

  ['to.not-addressed', header('To', 'resident@other.example'), header('To', 'Sales+x@example.org')],
  ['to.no-recipients', header('To', 'undisclosed-recipients:;'), {}],
  ['to.too-many', ...set('to.mostRecipients', 2, header('Cc', 'kim@example.org'), {})],

  ['subject.missing', header('Subject', null), {}],
  ['subject.empty', subject(''), {}],
  ['subject.advertisement', subject('ADV: seeds'), subject('Advice on seeds')],
  ['subject.shouting', subject('READ THIS MESSAGE NOW'), subject('NASA and the UN')],
  ['subject.padding', subject(`Seeds${' '.repeat(20)}4417`), subject('Seeds  for sale')],
  ['subject.random-tail', subject('Seeds for you xkqzvb'), subject('Fixed in 3fa9c1d')],
  [
    'subject.false-reply',
    subject('Re: seeds'),
    { subject: 'Re: seeds', ...header('In-Reply-To', '<a@example.org>') },
  ],
  ['subject.your-address', subject('ann@example.org, look'), subject('Ann, look')],
  ['subject.punctuation', subject('Seeds!!!'), subject('Seeds!')],
  ['subject.reference-number', subject('Your gift 48201937'), subject('Order 4820')],

  [
    'dictionary.subject-non-word',
    subject('Look at this zxkvq'),
    { subject: 'Look at this zxkvq', lists: { dictionary: ['zxkvq'] } },
  ],
  [
    'dictionary.body-non-word',
    body('Come and see the garden. qwrtpz'),
    {
      subject: 'Zprávy',
      body: 'Strč prst skrz krk, řekl můj bratr. Dobrou chuť, čtvrthrst zmrzlina scvrnkls',
    },
  ],

  ['charsets.script', subject('Привет, как дела'), { subject: 'Café 🎉 für Zoë', settings: {} }],
  [
    'charsets.language',
    ...set(
      'charsets.languages',
      ['en'],
      body('Wir haben gestern lange über den Garten gesprochen und wollen morgen weitermachen.'),
      body(PROSE),
    ),
  ],
  [
    'charsets.charset',
    ...set(
      'charsets.charsets',
      ['iso-8859-1'],
      header('Content-Type', 'text/plain; charset=koi8-r'),
      header('Content-Type', 'text/plain; charset=UTF-8'),
    ),
  ],
  [
    'charsets.character',
    ...set('charsets.characters', { '¥': 30 }, subject('Only ¥100'), subject('Only €100')),
  ],
  [
    'charsets.undeclared',
    { raw: Buffer.from(letter(body('caf\xe9 au lait '.repeat(40))), 'latin1') },
    body('café au lait '.repeat(40)),
  ],
  ['charsets.garbled', body('a\ufffd'.repeat(20)), body('one \ufffd slip')],

  ['htmlvolume.large-fonts', html(`<font size=7>${PROSE}</font>`), html(`<h1>Garden</h1>${PROSE}`)],
  [
    'htmlvolume.loud-colours',
    html(`<p style="color:#f00">${PROSE}</p>`),
    html(`<p style="color:#333">${PROSE}</p>`),
  ],

  ['disguises.styled-letters', subject('𝐅𝐫𝐞𝐞 seeds'), subject('Free seeds 🌱')],
  ['disguises.mixed-scripts', subject('Your p\u0430ssword'), subject('Привет and hello')],
  [
    'disguises.invisible-characters',
    subject('Pass\u200bword'),
    body(`Preview${'\u200c\u00a0'.repeat(50)} Silben\u00adtrennung`),
  ],
  ['disguises.swapped-letters', subject('Big B0NUS'), subject('Windows10 and OpenAI')],
  ['disguises.split-letters', subject('S.e.e.d.s here'), subject('The U.S.A. trip')],
  ['disguises.broken-words', html('gar<!-- x -->den '.repeat(12)), html('<b>garden</b> '.repeat(12))],
  ['disguises.encoded-letters', html('&#103;&#97;&#114; '.repeat(12)), html('caf&eacute; &amp; '.repeat(30))],
  [
    'disguises.hidden-text',
    html(`<div style="display:none">${manyWords(60)}</div>Seeds`),
    html(`<div style="display:none">A preview. ${PROSE}</div>${PROSE}`),
  ],
  ['disguises.decoy-text', alternatives(manyWords(60), 'Seeds'), alternatives(manyWords(60), manyWords(60))],
  [
    'disguises.image-only',
    link('https://example.net/', '<img src="https://example.net/a.png">'),
    html(`${PROSE}<a href="https://example.net/"><img src="cid:a"></a>`),
  ],
  ['disguises.placeholder', subject('Hello {{first_name}}'), subject('[dev] Hello')],

  [
    'links.fake-link',
    link('https://other.org/', 'https://www.example.com/'),
    link('https://go.example.com/', 'https://www.example.com/'),
  ],
  ['links.user-info', link('https://bank.example@other.example/'), link('https://other.example/@bank')],
  ['links.numeric-host', link('http://3221225985/'), link('http://192.168.1.1/')],
  ['links.overlong-host', link('https://a.b.c.d.e.f.g.other.example/'), link('https://a.b.other.example/')],
  [
    'links.needless-encoding',
    link('https://%6fther.example/'),
    link('https://other.example/caf%C3%A9%20menu'),
  ],
  ['links.look-alike', link('https://ex\u0430mple.com/'), link('https://bücher.example/')],
  ['links.random-host', link('https://xkqzvbt.com/'), link('https://strengths.com/')],
  [
    'links.shortener',
    body('See https://bit.ly/abc'),
    body(
      ['bit.ly/a', 'a.example', 'b.example', 'c.example', 'd.example']
        .map((host) => `https://${host}`)
        .join(' '),
    ),
  ],
  [
    'links.redirector',
    link('https://other.example/go?to=https://third.example/'),
    link('https://example.net/go?to=https://third.example/'),
  ],
  ['links.free-hosting', link('https://seeds.pages.dev/'), link('https://project.github.io/')],
  [
    'links.risky-ending',
    link('https://seeds.top/'),
    { ...link('https://seeds.top/'), lists: { disregard: ['seeds.top'] } },
  ],
  [
    'links.carries-address',
    link('https://other.example/#ann@example.org'),
    link('https://other.example/#top'),
  ],
  [
    'links.blocked-domain',
    ...listed(
      'linkdomains',
      'bad.example',
      link('https://example.net/?u=https%3A%2F%2Fwww.b%61d.example'),
      link('https://notbad.example/'),
    ),
  ],
  [
    'links.blocked-phone',
    ...listed('phonenumbers', '+1 202 555 0100', body('Call (2O2) 555-01.00'), body('Call (202) 555-0101')),
  ],
  [
    'links.blocked-address',
    ...listed(
      'postaladdresses',
      '12 North Example Street, Suite 4',
      html('12 N. EXAMPLE St<br>#4'),
      body('14 N. Example St #4'),
    ),
  ],

  [
    'bulk.anonymous',
    mass('Garden News <a@shop.example>', UNSUBSCRIBE),
    mass('a@seeds.example', UNSUBSCRIBE, 'https://a.list-manage.com/'),
  ],
  [
    'bulk.no-list-unsubscribe',
    mass('a@seeds.example', {}, 'https://seeds.example/'),
    mass('a@seeds.example', UNSUBSCRIBE, 'https://seeds.example/'),
  ],
  ['bulk.unrelated-links', link('https://other.example/'), link('https://example.net/')],
  ['bulk.unencrypted-links', link('http://example.net/'), link('https://example.net/')],
  ['bulk.good-manners', mass('The Shop <a@shop.example>', UNSUBSCRIBE), link('https://example.net/')],

  ['headers.missing-from', from(null), {}],
  ['headers.invalid-from', from('Shop <a@shop12345>'), from('MAILER-DAEMON')],
  ['headers.invalid-reply-to', header('Reply-To', 'a@nowhere'), header('Reply-To', 'a@example.net')],
  ['headers.random-mailbox', from('rTbNwQez@example.net'), from('KimMcDonald+x7k2q9z@example.net')],
  ['headers.random-domain', from('a@xkqzvbt.com'), from('a@schwarzschild.de')],
  ['headers.risky-sender', from('a@seeds.top'), from('a@top.example')],
  [
    'headers.address-as-name',
    from('"boss@example.org" <a@example.net>'),
    from('"a@example.net" <a@example.net>'),
  ],
  ['headers.decorated-name', from('"★ Seeds" <a@example.net>'), from('"Seeds, Inc." <a@example.net>')],
  ['headers.free-mail', from('a@gmail.com'), {}],
  ['headers.free-mail-reply-to', header('Reply-To', 'a@gmail.com'), header('Reply-To', 'a@other.example')],
  ['headers.missing-date', header('Date', null), {}],
  [
    'headers.invalid-date',
    header('Date', 'Mon, 1 Jan 2300 10:00:00 +0000'),
    header('Date', '1 Jan 2020 10:00 CEST'),
  ],
  ['headers.missing-message-id', header('Message-ID', null), {}],
  ['headers.invalid-message-id', header('Message-ID', '12345'), header('Message-ID', '<1@host>')],
  [
    'headers.invalid-unsubscribe',
    header('List-Unsubscribe', '<stop>'),
    header('List-Unsubscribe', '<mailto:stop@example.net>'),
  ],
  ['headers.from-yourself', { sender: 'ANN@example.org' }, { sender: 'bob@example.org' }],
  [
    'headers.unwanted-header',
    ...set('headers.unwanted', ['X-Blast'], header('x-blast', '1'), header('X-Blaster', '1')),
  ],
  ['headers.blank-body', body(' '), { raw: multipart([filePart('a.pdf')]) }],
  [
    'headers.forged-mailer',
    header('X-Mailer', 'Microsoft Outlook Express 6.00.2600'),
    header('X-Mailer', 'Microsoft Outlook 16.0'),
  ],
  [
    'headers.forged-received',
    header('Received', 'from a ([300.1.2.3]) by b'),
    header('Received', 'from a ([192.0.2.3]) by b'),
  ],
  ['headers.high-priority', header('X-Priority', '1 (Highest)'), header('X-Priority', '3')],
  [
    'headers.blocked-return',
    ...listed(
      'returndomains',
      'bad.example',
      header('Errors-To', 'a@mail.bad.example'),
      header('Errors-To', 'a@example.net'),
    ),
  ],
  [
    'headers.html-only',
    ...set('headers.points', { 'html-only': 5 }, html('Notes'), alternatives('Notes', 'Notes')),
  ],
  [
    'headers.base64-text',
    ...set(
      'headers.points',
      { 'base64-text': 5 },
      { body: 'Tm90ZXM=', ...header('Content-Transfer-Encoding', 'base64') },
      {},
    ),
  ],
  [
    'headers.conversation',
    { body: '> Coming?\r\nYes.', ...header('In-Reply-To', '<a@example.org>') },
    body('> Coming?\r\nYes.'),
  ],
  [
    'validsender.reply-elsewhere',
    header('Reply-To', 'a@other.example'),
    header('Reply-To', 'help@mail.example.net'),
  ],

  ['impersonation.brand', from('PayPaI Support <a@example.net>'), from('PayPal <a@mail.paypal.co.uk>')],
  ['impersonation.brand', from('Chase Alerts <a@example.net>'), from('Chase Sender <a@example.net>')],
  ['impersonation.look-alike-sender', from('a@paypa1.com'), from('a@paypal.com')],
  [
    'impersonation.look-alike-link',
    link('https://paypal.com.other.example/'),
    link('https://www.paypal.com/'),
  ],
  ['impersonation.own-look-alike', from('a@exarnple.org'), from('a@mail.example.org')],
  [
    'impersonation.own-name',
    from('"example.org IT" <a@other.example>'),
    from('"example.org IT" <a@example.org>'),
  ],
  [
    'impersonation.colleague',
    ...listed(
      'people',
      'Given Family=home@example.net',
      from('"FAMILY, Given" <a@example.net>'),
      from('Given Family <home@example.net>'),
    ),
  ],
  ['impersonation.credential-lure', body(`${LOCKED} https://example.net/`), NOTICE],
  [
    'impersonation.delivery-lure',
    body('We could not deliver your parcel: https://example.net/'),
    body('Your parcel is on its way: https://example.net/'),
  ],
  [
    'impersonation.invoice-lure',
    body('Download the invoice: https://example.net/'),
    body('The invoice is in the post.'),
  ],
  [
    'impersonation.call-back-lure',
    body('Your card has been charged. To cancel, call +1 202 555 0100.'),
    body('Lunch? Call +1 202 555 0100.'),
  ],
  [
    'impersonation.prize-lure',
    body('Redeem a gift card: https://example.net/'),
    body('Thanks for the gift card: https://example.net/'),
  ],
  [
    'impersonation.cure-lure',
    body('A secret herb for blood pressure: https://example.net/'),
    body('Your blood pressure results: https://example.net/'),
  ],
  [
    'impersonation.cold-pitch',
    body('I represent a factory. Would you be interested?'),
    body('I represent the choir on Sunday.'),
  ],
  ['impersonation.lure-elsewhere', body(`${LOCKED} https://other.example/`), NOTICE],
  [
    'impersonation.lure-brand',
    { subject: 'Netflix notice', body: `${LOCKED} https://example.net/` },
    { ...NOTICE, subject: 'Netflix tonight' },
  ],
  [
    'impersonation.lure-pressure',
    body(`Dear customer, ${LOCKED} https://example.net/`),
    body('Dear customer, the shop is shut on Monday.'),
  ],

  ['attachments.listed-type', withFile('setup.EXE'), withFile('exe.txt', 'MZ are two letters')],
  ['attachments.hidden-extension', withFile('invoice.pdf.exe'), withFile('notes.2026.pdf')],
  ['attachments.hidden-extension', withFile('invoice.pdf', PROGRAM), withFile('invoice.pdf', '%PDF-1.7')],
  [
    'attachments.macro',
    withFile('a.docx', zip({ 'word/vbaProject.bin': 'x' })),
    withFile('a.docx', zip({ 'word/document.xml': 'x' })),
  ],
  [
    'attachments.scripted-page',
    withFile('a.svg', '<svg onload="go()"/>'),
    withFile('a.svg', '<svg><circle r="1"/></svg>'),
  ],
  [
    'attachments.encrypted-archive',
    withFile('a.zip', markEncrypted(zip({ 'a.txt': 'x' }))),
    withFile('a.zip', zip({ 'a.txt': 'x' })),
  ],
  [
    'attachments.damaged-archive',
    withFile('a.zip', zip({ 'a.txt': 'x' }).subarray(0, 50)),
    withFile('a.zip', zip({})),
  ],
  ['attachments.held', signed(filePart('a.exe')), signed(filePart('a.pdf'))],
  ['attachments.too-complex', withFile('a.zip', nested(6)), withFile('a.zip', nested(5))],

  [
    'htmlremoval.script',
    html('<script>go()</script>'),
    html('<script type="application/ld+json">{"a": 1}</script>'),
  ],
  [
    'htmlremoval.frames-and-forms',
    html('<form action="https://example.net/"></form>'),
    html('<p>A form of words</p>'),
  ],
  [
    'htmlremoval.held',
    signed('Content-Type: text/html\r\n\r\n<script>go()</script>'),
    signed('Content-Type: text/html\r\n\r\n<p>Notes</p>'),
  ],
  worth('formatting', html('<b>Notes</b>'), {}),
  worth('links', link('https://example.net/')),
  worth(
    'fake-links',
    link('https://other.org/', 'www.example.com'),
    link('https://example.com/', 'www.example.com'),
  ),
  worth('external-images', html('<img src="https://example.net/a.png">'), html('<img src="cid:a">')),
  worth('embedded-images', html('<img src="cid:a">'), html('<img src="https://example.net/a.png">')),
  worth('external-references', html('<link rel="stylesheet" href="https://example.net/a.css">')),
  worth(
    'web-bugs',
    html('<img width="1" height="1" src="https://example.net/a.gif">'),
    html('<img width="90" src="https://example.net/a.gif">'),
  ),
  worth('read-receipts', header('Disposition-Notification-To', 'sender@example.net')),
]
