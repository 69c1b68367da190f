import { generateKeyPairSync } from 'node:crypto'
import { createServer } from 'node:http'
import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { startClamd, TEST_VIRUS } from './rig/clamd.js'
import { filePart, multipart, TEXT_PART } from './rig/mime.js'
import { Postern, startPostern } from './rig/postern.js'
import { letter } from './rig/smtp-client.js'

const ann = ['--user', 'ann@example.org']
let postern

beforeAll(async () => {
  postern = await startPostern({
    env: {
      POSTERN_PLUGINS: fileURLToPath(new URL('../../../docs/examples/deadline-words.js', import.meta.url)),
    },
  })
})
afterAll(() => postern.destroy())

async function reportOn(subject, body) {
  await postern.send({ subject, body })
  return /X-Postern-Report: (.*)/.exec((await postern.mailServer.next(`Subject: ${subject}`)).text)[1]
}

test('the manual’s plugin scores mail, and has settings like any analyzer', async () => {
  expect(await reportOn('Seeds today only')).toBe('deadline.pressing=60')
  await postern.set('deadline.words', ['hurry'], ...ann)
  expect(await reportOn('Hurry up')).toBe('deadline.pressing=60')
})

test('a plugin that is not one is named, with its fault', async () => {
  const other = new Postern({ POSTERN_PLUGINS: './bad.js' })
  onTestFinished(() => other.destroy())
  other.file('bad.js', 'module.exports = { id: "bad" }')
  await expect(other.run('scan', other.file('a.eml', letter()))).rejects.toThrow(
    /cannot load \.\/bad\.js.*title/,
  )
})

test('an edited message is delivered, and its original can be released, for a week at least', async () => {
  const raw = multipart([TEXT_PART, filePart('tool.exe')], { subject: 'edited' })
  await postern.send({ raw })
  expect((await postern.mailServer.next('Subject: edited')).text).not.toContain('filename="tool.exe"')
  await postern.set('score.retentionDays', 1)
  await postern.sql(`UPDATE recipients SET "receivedAt" = now() - interval '6 days'`)
  await postern.run('jail', 'expire')
  const [item] = await postern.jail('ann@example.org')
  expect(item).toMatchObject({ kind: 'modified', verdict: 'good' })
  await postern.run('jail', 'release', item.id)
  // The release made a friend of the sender, whom the later tests need as a stranger.
  await postern.run('state', 'clear', 'friends')
  expect((await postern.mailServer.next('filename="tool.exe"')).text.endsWith(raw)).toBe(true)
})

test('a user can copy a master’s rule or switch it off, but not edit it or make a permanent block', async () => {
  const rule = (effect) =>
    `review=${JSON.stringify({ when: { field: 'subject', contains: 'tender' }, ...effect })}`
  await postern.run('list', 'add', 'rules', rule({ action: 'forward', to: 'master@example.org' }))
  await expect(postern.run('list', 'add', 'rules', rule({ points: 1 }), ...ann)).rejects.toThrow('inherited')
  await expect(
    postern.run('list', 'add', 'rules', `my ${rule({ action: 'drop', permanent: true })}`, ...ann),
  ).rejects.toThrow('only a master')
  await postern.run('list', 'remove', 'rules', 'review', ...ann)
  expect(await reportOn('tender one')).toBe('no findings')
  await postern.run('list', 'restore', 'rules', 'review', ...ann)
  await postern.run('list', 'copy', 'rules', 'review', 'mine', ...ann)
  expect(await postern.run('export', 'rules', ...ann)).toMatch(/^mine=.*tender/)
  await postern.send({ subject: 'tender two' })
  expect((await postern.mailServer.next('tender two')).to).toEqual(['master@example.org'])
})

test('profanities can be checked but not listed', async () => {
  await expect(postern.run('export', 'profanity')).rejects.toThrow('never displayed')
  expect(await postern.run('list', 'check', 'profanity', 'BULLSHIT')).toContain('Listed')
})

test('a newer signed bundle replaces shipped lists, and users’ changes survive it', async () => {
  const keysOf = (name) => {
    const { publicKey, privateKey } = generateKeyPairSync('ed25519')
    return [
      postern.file(`${name}.pub`, publicKey.export({ type: 'spki', format: 'pem' })),
      postern.file(name, privateKey.export({ type: 'pkcs8', format: 'pem' })),
    ]
  }
  const [[publicKey, privateKey], [strangersKey]] = [keysOf('ours'), keysOf('theirs')]
  await postern.run('list', 'remove', 'badwords', 'barrister', ...ann)
  await postern.import('badwords', 'okapi=3', ...ann)
  const content = postern.file(
    'content.json',
    JSON.stringify({ version: 99_990_101, lists: { badwords: ['zebra=20', 'barrister=90'] } }),
  )
  const bundle = await postern.run('bundle', 'sign', content, '--key', privateKey)
  const server = createServer((_request, response) => response.end(bundle))
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => server.close())
  const url = `http://127.0.0.1:${server.address().port}/bundle.json`

  await expect(postern.run('bundle', 'load', url, '--key', strangersKey)).rejects.toThrow(
    'signature does not match',
  )
  await expect(
    postern.run(
      'bundle',
      'load',
      postern.file('forged.json', bundle.replace('zebra', 'horse')),
      '--key',
      publicKey,
    ),
  ).rejects.toThrow('signature does not match')
  await postern.run('bundle', 'load', url, '--key', publicKey)
  expect(await reportOn('bundled', 'A zebra, an okapi, a barrister and the next of kin')).toBe(
    'badwords.bad-word=23',
  )
  await expect(
    postern.run('bundle', 'load', postern.file('again.json', bundle), '--key', publicKey),
  ).rejects.toThrow('not newer')
  await postern.run('bundle', 'reset')
  expect(await reportOn('unbundled', 'A zebra and the next of kin')).toBe('badwords.bad-word=90')
})

test('clamd holds a virus, and while it is stopped nothing passes as clean', async () => {
  const clamd = await startClamd(postern.folder)
  onTestFinished(clamd.stop)
  await postern.set('antivirus.clamd', clamd.socket)
  await postern.import('friends', 'example.net')
  await postern.send({
    raw: multipart([TEXT_PART, filePart('notes.txt', TEST_VIRUS)], { subject: 'infected' }),
  })
  await postern.send({
    raw: multipart([filePart('big.txt', 'x'.repeat(2_000_000))], { subject: 'too big to scan' }),
  })
  expect((await postern.jail('ann@example.org')).slice(0, 2)).toMatchObject([
    { subject: 'too big to scan', verdict: 'spam' },
    { subject: 'infected', class: 'virus' },
  ])
  expect(await reportOn('clean')).toContain('friend')
  await clamd.stop()
  expect((await postern.send({ subject: 'unscanned' })).reply).toMatch(/^451 .*virus scanner/)
})
