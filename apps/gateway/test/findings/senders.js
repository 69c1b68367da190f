// As in content.js, for the analyzers that need DNS and a connection. The client is 192.0.2.1.
import { dkimKey } from '../rig/dkim.js'
import { letter } from '../rig/smtp-client.js'

const PTR = '1.2.0.192.in-addr.arpa'
const HEALTHY = {
  [PTR]: { PTR: ['mail.example.net'] },
  'mail.example.net': { A: ['192.0.2.1'] },
  'example.net': { MX: [{ exchange: 'mail.example.net', priority: 1 }] },
}
const dns = (zone = {}, rest = {}) => ({ zone: { ...HEALTHY, ...zone }, ...rest })
const spf = (terms) => ({ 'example.net': { ...HEALTHY['example.net'], TXT: [`v=spf1 ${terms}`] } })
const dmarc = (policy) => ({ '_dmarc.example.net': { TXT: [`v=DMARC1; p=${policy}`] } })
const named = (name, address = '192.0.2.1') => dns({ [PTR]: { PTR: [name] }, [name]: { A: [address] } })
const helo = (name) => dns({}, { client: { helo: name } })
const from = (address, zone) => dns(zone, { headers: { From: address } })
const tenant = (settings) => ({ tenant: { settings } })
const zoneOf = (fields, record) =>
  dns(
    record ? { '1.2.0.192.bl.example': { A: [record] } } : {},
    tenant({ 'blacklists.zones': [{ zone: 'bl.example', ...fields }] }),
  )
const remembers = (key, history = { good: 1, spam: 0 }) => ({
  ports: { recall: async (_tenant, _kind, keys) => (keys.includes(key) ? [{ key, ...history }] : []) },
})
const calling = (answer) =>
  dns({}, { ...tenant({ 'validsender.callOut': 'mailbox' }), ports: { callOut: async () => answer } })
const TRAPS = tenant({ 'traps.addresses': ['trap@example.org'] })

const [author, forwarder] = [dkimKey('example.net'), dkimKey('forwarder.example')]
const signed = await author.sign(letter())
const sealed = await forwarder.seal(letter(), 'dkim=pass header.d=example.net')
export const forwarded = (sealers) =>
  dns(
    { ...forwarder.records, ...dmarc('reject') },
    { raw: sealed, tenant: { lists: { arcsealers: sealers } } },
  )

export const SENDER_CASES = [
  ['authentication.spf-pass', dns(spf('ip4:192.0.2.0/24 -all')), dns(spf('?all'))],
  ['authentication.spf-fail', dns(spf('-all')), dns(spf('-all'), { client: { isLocal: true } })],
  ['authentication.spf-softfail', dns(spf('~all')), dns()],
  ['authentication.spf-invalid', dns(spf('nonsense')), dns()],
  ['authentication.dkim-pass', dns(author.records, { raw: signed }), dns(author.records)],
  ['authentication.dkim-fail', dns(author.records, { raw: `${signed}Changed.\r\n` }), dns(author.records)],
  ['authentication.dmarc-pass', dns({ ...spf('mx'), ...dmarc('reject') }), dns()],
  ['authentication.dmarc-reject', dns(dmarc('reject')), from('a@other.example', dmarc('reject'))],
  ['authentication.dmarc-quarantine', dns(dmarc('quarantine')), dns()],
  ['authentication.dmarc-fail', dns(dmarc('none')), dns()],
  ['authentication.arc-trusted', forwarded(['forwarder.example']), dns(forwarder.records, { raw: sealed })],
  [
    'authentication.own-domain',
    from('bob@example.org'),
    { ...from('bob@example.org'), client: { isLocal: true } },
  ],
  [
    'authentication.often-forged',
    from('a@paypal.com'),
    { ...named('out.paypal.com'), headers: { From: 'a@paypal.com' } },
  ],

  ['client.no-reverse-name', dns({ [PTR]: undefined }), dns()],
  ['client.unconfirmed-name', named('mail.other.example', '192.0.2.9'), named('mail.other.example')],
  ['client.dynamic-name', named('192-0-2-1.provider.example'), named('mail-192-0-2-1.provider.example')],
  ['client.early-talker', { client: { talkedEarly: true } }, {}],
  [
    'client.listed-range',
    { lists: { clientranges: ['192.0.2.0 255.255.255.0=5'] } },
    { lists: { clientranges: ['192.0.3.0/24'] } },
  ],
  [
    'client.listed-host',
    dns({}, { lists: { clienthosts: ['*.example.net=-5'] } }),
    dns({}, { lists: { clienthosts: ['*.other.example'] } }),
  ],
  [
    'client.resolves-into-range',
    dns(
      { 'shop.example': { AAAA: ['2001:db8::1'] } },
      { body: 'https://shop.example/', lists: { blockedranges: ['2001:db8::/32'] } },
    ),
    dns(
      { 'shop.example': { A: ['198.51.100.1'] } },
      { body: 'https://shop.example/', lists: { blockedranges: ['2001:db8::/32'] } },
    ),
  ],

  [
    'envelope.own-name',
    helo('mx.example.org'),
    dns({ 'example.org': { A: ['192.0.2.1'] } }, { client: { helo: 'example.org' } }),
  ],
  ['envelope.bare-address', helo('192.0.2.1'), helo('[192.0.2.1]')],
  ['envelope.invalid-name', helo('desktop'), helo('mail.example.net')],
  ['envelope.mismatch', helo('mail.other.example'), helo('pool.example.net')],
  ['envelope.helo-pattern', { lists: { helopatterns: ['MAIL.*'] } }, { lists: { helopatterns: ['smtp.*'] } }],
  [
    'envelope.sender-pattern',
    { lists: { senderpatterns: ['send*@*=5'] } },
    { lists: { senderpatterns: ['news*@*'] } },
  ],

  [
    'validsender.no-mail-server',
    dns({ 'example.net': { TXT: ['nothing else'] } }),
    dns({ 'example.net': { A: ['192.0.2.1'] } }),
  ],
  ['validsender.null-mx', dns({ 'example.net': { MX: [{ exchange: '', priority: 0 }] } }), dns()],
  ['validsender.no-answer', calling('no-answer'), calling('exists')],
  ['validsender.no-mailbox', calling('no-mailbox'), { ...calling('no-mailbox'), sender: '' }],

  ['blacklists.listed', zoneOf({}, '127.0.0.2'), zoneOf({}, '127.0.0.100')],
  ['blacklists.allowed', zoneOf({ points: -50 }, '127.0.0.2'), zoneOf({ points: -50 })],
  [
    'blacklists.action',
    zoneOf({ codes: [{ bit: 4, action: 'jail' }] }, '127.0.0.6'),
    zoneOf({ codes: [{ bit: 4, action: 'jail' }] }, '127.0.0.2'),
  ],
  [
    'blacklists.suspended',
    { ...zoneOf({}), ...dns({ '1.0.0.127.bl.example': { A: ['127.0.0.2'] } }) },
    zoneOf({}),
  ],

  ['traps.trapped', { ...TRAPS, trap: 'this' }, TRAPS],
  ['traps.also-trapped', { ...TRAPS, trap: 'another' }, TRAPS],
  [
    'traps.trapped-client',
    { ...TRAPS, ...remembers('client 192.0.2.1') },
    { ...TRAPS, ...remembers('client 192.0.2.2') },
  ],
  [
    'traps.trapped-link',
    { ...TRAPS, ...remembers('link shop.example'), body: 'https://www.shop.example/' },
    { ...TRAPS, ...remembers('link shop.example') },
  ],

  [
    'reputation.poor',
    remembers('client 192.0.2.1', { good: 0, spam: 9 }),
    remembers('client 192.0.2.1', { good: 0, spam: 3 }),
  ],
  [
    'reputation.good',
    { ...dns(spf('+all')), ...remembers('domain example.net', { good: 9, spam: 0 }) },
    { ...dns(), ...remembers('domain example.net', { good: 9, spam: 0 }) },
  ],
]
