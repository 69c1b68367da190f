// Fills a running installation with one of each thing that an upgrade must keep, through its public surface.
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { logIn } from '../../apps/gateway/test/rig/api.js'
import { codeFor } from '../../apps/gateway/test/rig/login.js'
import { filePart, multipart, PROGRAM, TEXT_PART } from '../../apps/gateway/test/rig/mime.js'
import { PASSWORD } from '../../apps/gateway/test/rig/postern.js'
import { GTUBE, letter } from '../../apps/gateway/test/rig/smtp-client.js'
import { ANN, lesson, ROUTE_LOGIN } from '../../apps/gateway/test/rig/stored-data.js'

const CLOSED_PORT = '127.0.0.1:1'
/** With fewer of a kind, the learners abstain. */
const LESSONS = 100
const OURS = ['--tenant', 'default']
const ANNS = ['--user', ANN]

/** This and the next two return the commands whose output a later version must repeat. */
export async function addRoster(postern) {
  await postern.import('accounts', '@example.org=1\nmaster=1\nann=2\nbob=3\nannie=ann\n')
  for (const address of ['master@example.org', ANN]) await postern.pipe(PASSWORD, 'passwd', address)
  await postern.run('tenant', 'add', 'second')
  await postern.import('accounts', '@second.example=1\nsue=1\n', '--tenant', 'second')
  const login = ['--login', ROUTE_LOGIN.username]
  await postern.pipe(ROUTE_LOGIN.password, 'route', 'set', 'example.org', CLOSED_PORT, ...login, ...OURS)
  return [
    ['export', 'accounts', ...OURS],
    ['export', 'accounts', '--tenant', 'second'],
    ['route', 'list', '--json', ...OURS],
  ]
}

export async function addSettings(postern) {
  const settings = [
    // The fixture's mail must outlast any retention.
    ['score.retentionDays', 0, OURS],
    ['score.spam', 250, ANNS],
    ['smtp.maxRecipients', 150, ['--installation']],
    ['blacklists.zones', [{ zone: 'bl.example', points: 300 }], ['--tenant', 'second']],
  ]
  for (const [key, value, layer] of settings) await postern.set(key, value, ...layer)
  await postern.run('list', 'add', 'friends', 'printshop.example', ...OURS)
  await postern.run('list', 'add', 'friends', 'kim@friend.example', ...ANNS)
  await postern.run('list', 'remove', 'friends', 'printshop.example', ...ANNS)
  await postern.run('list', 'add', 'spammers', 'deals.example', ...ANNS)
  await postern.run('list', 'add', 'goodwords', 'café crème=40', ...ANNS)
  return [
    ...settings.map(([key, , layer]) => ['settings', 'get', key, ...layer]),
    ['list', 'show', 'friends', '--json', ...OURS],
    ...['friends', 'spammers'].map((name) => ['list', 'show', name, '--json', ...ANNS]),
    ['export', 'goodwords', ...ANNS],
  ]
}

export async function addModels(postern) {
  for (const label of ['good', 'spam']) {
    mkdirSync(join(postern.folder, label))
    for (let number = 0; number < LESSONS; number++)
      postern.file(`${label}/${number}.eml`, lesson(label, number))
  }
  await postern.run('train', '--good', 'good', '--spam', 'spam', ...OURS)
  await postern.run('train', '--good', postern.file('own.eml', lesson('good', LESSONS)), ...ANNS)
  return [OURS, ANNS].map((layer) => ['model', 'stats', '--json', ...layer])
}

/** Returns what was sent. Good mail waits, since the route leads to a closed port. */
export async function addMail(postern) {
  const utf8 = { 'Content-Type': 'text/plain; charset=utf-8' }
  const held = [
    { subject: 'A lantern', word: 'zeppelin', body: `A café in a zeppelin.\r\n${GTUBE}`, headers: utf8 },
    { subject: 'A ladder', word: 'marzipan', body: 'Of marzipan.', headers: { From: 'shop@deals.example' } },
  ].map(({ word, ...content }) => ({ subject: content.subject, word, raw: letter(content) }))
  const waiting = letter({ subject: 'The rota', body: 'The agenda and the minutes.' })
  const edited = multipart([TEXT_PART, filePart('setup.exe', PROGRAM)], {
    subject: 'A program',
    headers: { From: 'kim@friend.example' },
  })
  for (const raw of [...held.map((mail) => mail.raw), waiting, edited]) {
    const { id, reply } = await postern.send({ to: ANN, raw })
    if (!id) throw new Error(reply)
  }
  return { held, waiting }
}

/** Returns the secrets that a later version must still take, and the API's answers that it must repeat. */
export async function addLogins(postern) {
  const master = await logIn(postern, 'master@example.org')
  const ann = await logIn(postern, ANN)
  await ann.ok('POST', '/shares', { account: ANN, with: 'bob@example.org' })
  await master.ok('PUT', '/login/radius', { servers: [CLOSED_PORT], secret: 'of the RADIUS server' })
  const directory = { servers: [`ldap://${CLOSED_PORT}`], bindDn: 'cn=reader', syncMinutes: 0 }
  await master.ok('PUT', '/directories/example.org', { ...directory, secret: 'of the directory' })
  await master.ok('POST', '/signing')
  const { token } = await master.ok('POST', '/me/tokens', { name: 'Reports', scope: 'master', days: null })
  const { secret } = await master.ok('POST', '/me/two-step/offer')
  await master.ok('POST', '/me/two-step/on', { code: codeFor(secret, -1) })
  const answers = {}
  for (const path of ['/shares/all', '/login/radius', '/directories', '/signing'])
    answers[path] = await master.ok('GET', path)
  return { token, twoStepSecret: secret, answers }
}
