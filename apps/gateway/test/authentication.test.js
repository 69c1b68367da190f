import { applyPatch, mailServersOf } from '@postern/analyzers'
import { describe, expect, test } from 'vitest'
import { dkimKey } from './rig/dkim.js'
import { dnsFrom, scan } from './rig/scan.js'
import { letter } from './rig/smtp-client.js'

const [author, stranger] = [dkimKey('example.net'), dkimKey('other.example')]
const POLICY = { '_dmarc.example.net': { TXT: ['v=DMARC1; p=reject'] } }
const zone = { ...author.records, ...stranger.records, ...POLICY }
const RAW = letter()
const signatureOf = async (signer) => (await signer.sign(RAW)).slice(0, -RAW.length)
const resultsOf = async (raw, records = zone) => (await scan({ raw, zone: records })).authentication

describe('DKIM', () => {
  test.each([19, 20, 100])('a good signature is found among %d of a stranger’s', async (count) => {
    const [good, junk] = [await signatureOf(author), (await signatureOf(stranger)).repeat(count)]
    for (const signatures of [junk + good, good + junk]) {
      const { dkim, dmarc } = await resultsOf(signatures + RAW)
      expect([dkim.length, dmarc.result]).toEqual([20, 'pass'])
    }
  })

  test('three signatures with a length are verified, and no more', async () => {
    const signature = (await author.sign(RAW, { maxBodyLength: 5 })).slice(0, -RAW.length)
    expect((await resultsOf(signature.repeat(3) + RAW)).dkim).toHaveLength(3)
    expect((await resultsOf(signature.repeat(4) + RAW)).dkim).toHaveLength(3)
  })

  test('a signature with an impossible time neither hides a good one nor saves a forgery', async () => {
    const broken = (await signatureOf(stranger)).replace(/\bt=\d+/, 't=99999999999999999')
    expect((await resultsOf(broken + (await author.sign(RAW)))).dmarc.result).toBe('pass')
    expect((await resultsOf(broken + RAW)).dmarc.result).toBe('fail')
  })

  test('only the author’s unanswered key leaves DMARC undecided', async () => {
    const silent = {
      ...POLICY,
      'mail._domainkey.example.net': 'SERVFAIL',
      'mail._domainkey.other.example': 'SERVFAIL',
    }
    expect((await resultsOf(await author.sign(RAW), silent)).dmarc.result).toBe('temperror')
    expect((await resultsOf(await stranger.sign(RAW), silent)).dmarc.result).toBe('fail')
  })

  test('a signature that leaves out From proves nothing', async () => {
    const { dkim, dmarc } = await resultsOf(await author.sign(RAW, { headerList: 'subject:to' }))
    expect([dkim[0].result, dmarc.result]).toEqual(['permerror', 'fail'])
  })

  test('a changed body is a fail, and a missing key a permerror', async () => {
    const signed = await author.sign(RAW)
    expect((await resultsOf(`${signed}More.\r\n`)).dkim[0].result).toBe('fail')
    expect((await resultsOf(signed, {})).dkim[0].result).toBe('permerror')
  })
})

test.each([
  ['dkim', 'example.net', 'adkim=s', 'pass'],
  ['dkim', 'news.example.net', 'adkim=s', 'fail'],
  ['dkim', 'news.example.net', 'aspf=s', 'pass'],
  ['spf', 'Example.NET', 'aspf=s', 'pass'],
  ['spf', 'news.example.net', 'aspf=s', 'fail'],
  ['spf', 'news.example.net', 'adkim=s', 'pass'],
])('DMARC: %s by %s under %s is a %s', async (way, domain, tag, result) => {
  const signer = dkimKey(domain)
  const policy = { '_dmarc.example.net': { TXT: [`v=DMARC1; p=reject; ${tag}`] } }
  const offer =
    way === 'dkim'
      ? { raw: await signer.sign(RAW), zone: { ...signer.records, ...policy } }
      : { sender: `a@${domain}`, zone: { [domain.toLowerCase()]: { TXT: ['v=spf1 +all'] }, ...policy } }
  expect((await scan(offer)).authentication.dmarc.result).toBe(result)
})

test.each([
  'spf=fail smtp.mailfrom="x; dkim=pass header.d=example.net "@other.example',
  'spf=fail (a (b); dkim=pass header.d=example.net ) smtp.mailfrom=other.example',
])('a sealer’s “%s” vouches for nobody', async (results) => {
  expect((await resultsOf(await stranger.seal(RAW, results))).arc).toMatchObject({
    result: 'pass',
    vouchesFor: [],
  })
})

test.each([
  ['MX.example.org. 1; spf=pass', false],
  ['"mx\\.example.or\\g"; spf=pass', false],
  ['(a (b); c) mx.example.org; spf=pass', false],
  ['(a \\); b) mx.example.org; spf=pass', false],
  ['mx.example.org.example; spf=pass smtp.helo=mx.example.org', true],
])('Authentication-Results: %s stays: %s', async (value, stays) => {
  const { raw, copy } = await scan({ headers: { 'Authentication-Results': value } })
  expect(applyPatch(raw, copy.patch).includes('spf=pass')).toBe(stays)
})

describe('a DNS list', () => {
  const LISTED = { A: ['127.0.0.2'] }
  const settings = { 'blacklists.zones': [{ zone: 'bl.example', earlierHops: true }] }

  test('is not believed while its probe goes unanswered', async () => {
    const records = { '1.2.0.192.bl.example': LISTED, '1.0.0.127.bl.example': 'SERVFAIL' }
    expect((await scan({ settings, zone: records })).codesOf('blacklists')).toEqual(['abstained'])
  })

  test('is probed by IPv6 for an IPv6 client', async () => {
    const records = { [`1.0.0.0.0.0.f.7.f.f.f.f.${'0.'.repeat(20)}bl.example`]: LISTED }
    const codesFor = async (address) =>
      (await scan({ settings, zone: records, client: { address } })).codesOf('blacklists')
    expect([await codesFor('2001:db8::1'), await codesFor('192.0.2.1')]).toEqual([['suspended'], []])
  })

  // Only text in a header: nothing is dialled.
  test.each(['127.0.0.2', '100.64.0.1', '169.254.1.1', 'IPv6:::1', 'fd00::1', 'fe80::1'])(
    'is not asked about the hop %s',
    async (hop) => {
      const { dnsAnswers } = await scan({
        settings,
        zone: {},
        headers: { Received: `from a ([${hop}]) by b` },
      })
      const asked = Object.keys(dnsAnswers).filter((question) => question.endsWith('bl.example'))
      expect(asked.sort()).toEqual(['A 1.0.0.127.bl.example', 'A 1.2.0.192.bl.example'])
    },
  )
})

test('mail servers of equal preference are shuffled, and no others', async () => {
  const MX = [
    ['a', 1],
    ['b', 1],
    ['c', 2],
  ].map(([exchange, priority]) => ({ exchange, priority }))
  const host = { A: ['192.0.2.1'] }
  const dns = dnsFrom({ 'example.net': { MX }, a: host, b: host, c: host })
  const orderWith = async (...draws) =>
    (await mailServersOf(dns, 'example.net', () => draws.shift())).servers.map(({ name }) => name).join('')
  expect([await orderWith(0.1, 0.9, 0), await orderWith(0.9, 0.1, 0)]).toEqual(['abc', 'bac'])
})
