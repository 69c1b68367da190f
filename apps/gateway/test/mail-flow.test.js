import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startPostern } from './rig/postern.js'
import { dial, GTUBE, letter } from './rig/smtp-client.js'

const ACCOUNTS = `
@example.org=1
@example.com=@example.org
@bücher.example=1
josé=2
master@example.org=1
@example.org=1
ann=2
bob=2
sales=ann
gone=9
through=0`

let postern
let mailServer

beforeAll(async () => {
  postern = await startPostern({ accounts: ACCOUNTS })
  mailServer = postern.mailServer
  await postern.set('smtp.hostname', 'mx.example.org')
})
afterAll(() => postern.destroy())

const jailed = async (user, subject) => (await postern.jail(user)).filter((item) => item.subject === subject)

describe('good mail', () => {
  test('arrives as sent, after Postern’s headers', async () => {
    const raw = Buffer.concat([
      Buffer.from(letter({ subject: 'intact', body: '.starts with a dot\r\n..two\r\ntrailing  ' })),
      Buffer.from([0xe9, 0xff, 13, 10]),
    ])
    const { id } = await postern.send({ raw })
    const delivered = await mailServer.next('Subject: intact')
    expect(delivered).toMatchObject({
      from: 'sender@example.net',
      to: ['ann@example.org'],
      envelope: { bodyType: '8bitmime' },
    })
    expect(delivered.raw.subarray(-raw.length).equals(raw)).toBe(true)
    const added = delivered.raw.subarray(0, -raw.length).toString()
    expect(added.match(/^\S+(?=:)/gm)).toEqual([
      'Received',
      'Authentication-Results',
      'X-Postern-Id',
      'X-Postern-Score',
      'X-Postern-Class',
      'X-Postern-Report',
    ])
    expect(added).toContain(`X-Postern-Id: ${id}`)
  })

  test('leaves a tracking record and no stored copy', async () => {
    const { id } = await postern.send({
      to: ['ann@example.org', 'nobody@example.org'],
      from: 'tracked@example.net',
    })
    await postern.settle()
    const records = await postern.json('track', 'tracked@example.net')
    expect(records.map(({ to, outcome }) => [to, outcome])).toEqual([
      ['ann@example.org', 'delivered'],
      ['nobody@example.org', 'refused'],
    ])
    expect(records[0].deliveries).toMatchObject([{ state: 'sent', reply: expect.stringMatching(/^250/) }])
    expect(await postern.sql('SELECT FROM contents WHERE "messageId" = $1', [id])).toEqual([])
  })

  test('loses headers that imitate Postern’s, however their lines end', async () => {
    const forged =
      'X-Postern-Score: -999\r\n\tfolded\r\nX-Other: 1\rx-postern-class : forged\nX-Text-Classification: forged\r\n'
    const results =
      'Authentication-Results: (c) MX.example.org; spf=pass\r\nAuthentication-Results: other.example; spf=fail\r\n'
    await postern.send({ raw: ` stray\r\n${forged}${results}${letter({ subject: 'imitation' })}` })
    const { text } = await mailServer.next('Subject: imitation')
    expect(text).not.toMatch(/-999|folded|forged|spf=pass/)
    expect(text).toContain(
      'X-Postern-Stray-Line:\r\n stray\r\nX-Other: 1\r\nAuthentication-Results: other.example',
    )
  })
})

describe('recipients', () => {
  test.each([
    ['an alias, to its account', 'sales@example.org', 'ann@example.org'],
    ['a secondary domain, to the primary', 'bob@example.com', 'bob@example.org'],
    ['an alias with a tag', 'sales+Shop@example.com', 'ann+Shop@example.org'],
    ['an address in capitals, as it came', 'ANN@Example.ORG', 'ANN@Example.ORG'],
    ['postmaster, to the master', 'Postmaster@example.com', 'master@example.org'],
    ['postmaster without a domain', 'postmaster', 'master@example.org'],
  ])('delivers %s', async (name, to, expected) => {
    await postern.send({ to, body: name })
    expect((await mailServer.next(name)).to).toEqual([expected])
  })

  test.each([
    'nobody@example.org',
    'nobody@example.com',
    'gone@example.org',
    'ann@elsewhere.example',
    'ann+x%elsewhere.example@example.org',
    'ann@[127.0.0.1]',
  ])('refuses %s at RCPT, from loopback too', async (to) => {
    expect((await postern.send({ to })).rcpt).toEqual([expect.stringMatching(/^550 5\.[17]\.1/)])
  })

  test('leaves an alias as it came, by setting', async () => {
    await postern.set('recipients.rewriteAliases', false)
    await postern.send({ to: 'sales@example.org', subject: 'unrewritten' })
    await postern.run('settings', 'reset', 'recipients.rewriteAliases')
    expect((await mailServer.next('unrewritten')).to).toEqual(['sales@example.org'])
  })

  test('passes unknown recipients through, or gives them to one account, by setting', async () => {
    await postern.import('accounts', '*=0')
    await postern.send({ to: 'nobody@example.org', subject: 'passed', body: GTUBE })
    expect((await mailServer.next('Subject: passed')).to).toEqual(['nobody@example.org'])
    for (const to of ['nobody@elsewhere.example', 'nobody%elsewhere.example@example.org'])
      expect((await postern.send({ to })).reply).toMatch(/^550/)
    await postern.import('accounts', '*=bob@example.org')
    await postern.send({ to: 'nobody@example.org', subject: 'caught', body: GTUBE })
    await postern.set('recipients.unknown', 'refuse')
    expect(await jailed('bob@example.org', 'caught')).toHaveLength(1)
  })

  test('does not analyse a passthrough account', async () => {
    await postern.send({ to: 'through@example.org', subject: 'unanalysed', body: GTUBE })
    expect((await mailServer.next('unanalysed')).text).toContain('X-Postern-Report: not analysed')
  })

  test('round-trips international addresses', async () => {
    await postern.send({
      from: 'größe@müller.example',
      to: 'josé@bücher.example',
      parameters: ' SMTPUTF8',
      subject: 'utf8',
    })
    expect(await mailServer.next('Subject: utf8')).toMatchObject({
      from: 'größe@müller.example',
      to: ['josé@bücher.example'],
      envelope: { smtpUtf8: true },
    })
    const { id } = await postern.send({ from: 'plain@xn--mller-kva.example', subject: 'idn' })
    expect((await mailServer.next('Subject: idn')).envelope.smtpUtf8).toBe(false)
    expect(await postern.json('track', id)).toMatchObject([{ from: 'plain@xn--mller-kva.example' }])
  })
})

describe('the jail', () => {
  test('judges each recipient alone, whatever the case of a list entry, and stores one compressed copy', async () => {
    await postern.import('spammers', 'PEST@Example.NET', '--user', 'ann@example.org')
    await postern.import('friends', 'pest@example.net', '--user', 'bob@example.org')
    const body = 'Again and again. '.repeat(50)
    const { id } = await postern.send({
      to: ['ann@example.org', 'bob@example.org'],
      subject: 'split',
      body,
      headers: { From: 'Pest@EXAMPLE.net' },
    })
    await postern.settle()
    expect(mailServer.containing('Subject: split')).toMatchObject([
      { to: ['bob@example.org'], text: expect.stringContaining('X-Postern-Score: -20000') },
    ])
    expect(await jailed('ann@example.org', 'split')).toMatchObject([
      { from: 'pest@example.net', score: 10_000, verdict: 'spam' },
    ])
    const [{ size }] = await postern.sql(
      'SELECT length(compressed) AS size FROM contents WHERE "messageId" = $1',
      [id],
    )
    expect(size).toBeLessThan(body.length / 2)
  })

  test('releases the stored bytes and envelope, once, to one recipient, without spam marks', async () => {
    const raw = letter({ subject: 'held', body: GTUBE })
    await postern.send({ to: ['ann+shop@example.org', 'bob@example.org'], raw })
    const [{ id }] = await jailed('ann@example.org', 'held')
    expect((await postern.json('jail', 'show', id)).findings).toMatchObject([
      { analyzer: 'gtube', points: 1000 },
    ])
    await expect(postern.run('jail', 'release', id, '--user', 'bob@example.org')).rejects.toThrow(
      'no such message',
    )
    await Promise.all([postern.run('jail', 'release', id), postern.run('jail', 'release', id)])
    await postern.settle()
    const released = mailServer.containing('Subject: held')
    expect(released).toMatchObject([{ from: 'sender@example.net', to: ['ann+shop@example.org'] }])
    expect(released[0].text.endsWith(raw)).toBe(true)
    expect(released[0].text).toMatch(/^Received: from mail\.example\.net \(\[127\.0\.0\.1\]\)/)
    expect(released[0].text.slice(0, -raw.length)).not.toMatch(/spam|gtube/i)
  })

  test('never lets a body line become a command, coming in or on release', async () => {
    const second = 'MAIL FROM:<smuggled@example.net>\r\nRCPT TO:<bob@example.org>\r\nDATA\r\nhello'
    const session = await dial(postern.smtpPort)
    for (const command of [
      'EHLO mail.example.net',
      'MAIL FROM:<sender@example.net>',
      'RCPT TO:<ann@example.org>',
      'DATA',
    ])
      await session.ask(command)
    const body = `${GTUBE}\n.\n${second}\r.\r${second}\n.\r\n${second}\r\n..\r\n${second}`
    expect(await session.ask(`${letter({ subject: 'smuggling', body })}.`)).toMatch(/^250/)
    expect(await session.ask('QUIT')).toMatch(/^221/)
    await postern.run('jail', 'release', (await jailed('ann@example.org', 'smuggling'))[0].id)
    await postern.settle()
    const delivered = mailServer.containing('hello')
    expect(delivered).toHaveLength(1)
    expect(delivered[0].text.match(/MAIL FROM/g)).toHaveLength(4)
    expect(delivered[0].text).not.toMatch(/\r(?!\n)|(?<!\r)\n/)
  })

  test('keeps mail with NUL bytes and a raw Latin-1 subject', async () => {
    const raw = Buffer.from(
      letter({
        subject: 'caf\xe9\0 =?utf-16be?b?2AA=?=',
        body: `${GTUBE}\0`,
        headers: { From: '"a\0b" <n\0l@example.net>' },
      }),
      'latin1',
    )
    expect((await postern.send({ raw })).reply).toMatch(/^250/)
    const [item] = await postern.jail('ann@example.org')
    expect(item.subject).toMatch(/^café/)
    await postern.run('jail', 'release', item.id)
    expect((await mailServer.next('a\0b')).raw.subarray(-raw.length).equals(raw)).toBe(true)
  })

  test('tags, stores, trashes and deletes after release by each user’s settings', async () => {
    const bob = ['--user', 'bob@example.org']
    await Promise.all([
      postern.set('score.tagMode', true, ...bob),
      postern.set('score.storeGood', true, ...bob),
      postern.import('badwords', 'utter junk=20000', ...bob),
    ])
    await postern.set('score.deleteAfterRelease', true, '--user', 'ann@example.org')
    await postern.send({ to: ['ann@example.org', 'bob@example.org'], subject: 'tagged', body: GTUBE })
    await postern.send({ to: 'bob@example.org', subject: 'stored' })
    const trashed = await postern.send({ to: 'bob@example.org', subject: 'utter junk' })
    await postern.settle()
    expect(mailServer.containing('Subject: tagged')).toMatchObject([
      { to: ['bob@example.org'], text: expect.stringContaining('X-Text-Classification: spam') },
    ])
    expect((await postern.jail('bob@example.org'))[0]).toMatchObject({ subject: 'stored', verdict: 'good' })
    expect(mailServer.containing('utter junk')).toEqual([])
    expect(await postern.json('track', trashed.id)).toMatchObject([{ outcome: 'dropped' }])
    expect(await postern.sql('SELECT FROM contents WHERE "messageId" = $1', [trashed.id])).toEqual([])

    await postern.run('jail', 'release', (await jailed('ann@example.org', 'tagged'))[0].id)
    await postern.settle()
    expect(mailServer.containing('Subject: tagged')).toHaveLength(2)
    expect(await jailed('ann@example.org', 'tagged')).toEqual([])
  })
})
