import { execFileSync } from 'node:child_process'
import { createHash, randomBytes } from 'node:crypto'
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { pack } from '../src/backup/archive.ts'
import { apiClient, logIn } from './rig/api.js'
import { startDatabaseServer } from './rig/database-server.js'
import { startLoad } from './rig/load.js'
import { startMailServer } from './rig/mail-server.js'
import { BIN, PASSWORD, Postern, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'
import { copyEmptyDatabase } from './rig/template.js'
import { manyOnTopic, onTopic } from './rig/topics.js'

const ANN = 'ann@example.org'
const ROOT = join(BIN, '../..')
const LARGE = randomBytes(900_000).toString('base64').replace(/.{76}/g, '$&\r\n')
let source
let server
let file
let cookie
let acknowledged

const mbox = (topic) =>
  manyOnTopic(topic, 100)
    .map((raw) => `From - Mon Jan  5 10:00:00 2026\r\n${raw}\r\n`)
    .join('')

beforeAll(async () => {
  ;[source, server] = await Promise.all([startPostern(), startDatabaseServer()])
  await source.run(
    'train',
    '--good',
    source.file('good.mbox', mbox('office')),
    '--spam',
    source.file('spam.mbox', mbox('gadgets')),
  )
  await source.run('list', 'add', 'spammers', 'pest@example.net', '--user', ANN)
  await source.set('learning.password', 'open-sesame')
  await source.givePassword(ANN)
  const login = await apiClient(source)('POST', '/session', { email: ANN, password: PASSWORD })
  cookie = login.headers.get('set-cookie').split(';')[0]
  await source.send({ subject: 'held\tback \\N', body: `${GTUBE}\r\n${LARGE}` })
  source.mailServer.refusals[ANN] = '451 4.3.0 Not now'
  const load = startLoad(source, 'note')
  await vi.waitUntil(() => load.acknowledged.length > 10, 60_000)
  acknowledged = [...load.acknowledged]
  file = join(source.folder, 'all.backup')
  await source.run('backup', file)
  expect(load.acknowledged.length).toBeGreaterThan(acknowledged.length)
  await load.stop()
})
afterAll(() => Promise.all([source.destroy(), server.destroy()]))

async function elsewhere(database, env) {
  const postern = new Postern({
    ...(database && { DATABASE_URL: await server.createDatabase(database) }),
    ...env,
  })
  onTestFinished(() => postern.destroy())
  return postern
}

test.each([
  ['an embedded database', undefined],
  ['DATABASE_URL', 'moved'],
])('a backup taken under load works in %s', async (_name, database) => {
  const mailServer = await startMailServer()
  const postern = await elsewhere(database, { POSTERN_RELAY: `127.0.0.1:${mailServer.port}` })
  postern.mailServer = mailServer
  if (!database) await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
  await postern.run('restore', file)
  await postern.start()

  await expect
    .poll(() => acknowledged.filter((subject) => mailServer.containing(subject).length === 0))
    .toEqual([])
  const ann = apiClient(postern, { cookie })
  const held = (await ann.ok('GET', '/messages')).items.find(({ subject }) => subject.startsWith('held'))
  await ann.ok('POST', `/messages/${held.id}/release`)
  expect((await mailServer.next('Subject: held\tback \\N')).text.includes(LARGE)).toBe(true)
  expect((await apiClient(postern)('POST', '/session', { email: ANN, password: PASSWORD })).status).toBe(200)

  const analyzersOf = async (mail) => {
    const { id } = await postern.send(mail)
    const [{ findings }] = await postern.sql('SELECT findings FROM recipients WHERE "messageId" = $1', [id])
    return findings.filter(({ points }) => points > 0).map(({ analyzer }) => analyzer)
  }
  expect(await analyzersOf({ from: 'pest@example.net', headers: { From: 'pest@example.net' } })).toContain(
    'spammers',
  )
  expect(await analyzersOf({ to: 'bob@example.org', raw: onTopic('gadgets', 500) })).toContain('bayes')
  expect(await postern.run('key', 'show')).toBe(await source.run('key', 'show'))
  const certificateOf = ({ env }) => readFileSync(join(env.POSTERN_DATA_DIR, 'keys/smtp.pem'), 'utf8')
  expect(certificateOf(postern)).toBe(certificateOf(source))
  await expect(postern.run('restore', file, '--force')).rejects.toThrow(/Stop every node/)
})

test('the file is private, and one that is damaged, cut or something else is refused before anything changes', async () => {
  expect(statSync(file).mode & 0o777).toBe(0o600)
  const whole = readFileSync(file)
  const flipped = (at) => whole.map((byte, index) => (index === at ? byte ^ 1 : byte))
  const packed = (manifest) => buffer(pack([[Buffer.from(manifest)]]))
  function sealed(stream) {
    const bytes = Buffer.from(`Postern backup 1\n${stream}`)
    return Buffer.concat([bytes, createHash('sha256').update(bytes).digest()])
  }
  const postern = await elsewhere()
  for (const [bytes, error] of [
    [flipped(whole.length >> 1), /damaged or cut/],
    [flipped(whole.length - 1), /damaged or cut/],
    [whole.subarray(0, -1), /damaged or cut/],
    [whole.subarray(0, 20), /damaged or cut/],
    [Buffer.concat([whole, whole]), /damaged or cut/],
    [sealed('no gzip'), /bad is damaged: incorrect header/],
    [await packed('{'), /bad is damaged: its manifest is not JSON/],
    [await packed('{}'), /bad is damaged: its manifest is not a backup/],
    ['', /not a Postern backup/],
    ['Postern backup 2\n', /needs a newer Postern/],
  ])
    await expect(postern.run('restore', postern.file('bad', bytes), '--force')).rejects.toThrow(error)
  postern.isCold = true
  expect(await postern.pipe(whole, 'restore', '-', '--check')).toMatch(/is whole/)
  expect(existsSync(postern.env.POSTERN_DATA_DIR)).toBe(false)
  await expect(source.run('backup', 'no/such/folder')).rejects.toThrow(/there is no such folder/)
})

test('restoring over data needs --force and the right key, copies every row, and spares others’ tables', async () => {
  const first = await elsewhere('original')
  await expect(first.run('backup', 'nothing')).rejects.toThrow(/database is empty/)
  await first.run('restore', file)
  const piped = execFileSync(process.execPath, [BIN, 'backup', '-'], { env: first.env, maxBuffer: 1 << 28 })
  const copy = first.file('piped', piped)

  const second = await elsewhere('used')
  await second.import('accounts', 'zoe@other.example=1')
  await second.sql('CREATE TABLE neighbour AS SELECT 7 AS number')
  await expect(second.run('restore', copy)).rejects.toThrow(/--force/)
  second.env.POSTERN_SECRET_KEY = 'another key'
  await expect(second.run('restore', copy, '--force')).rejects.toThrow(/not the key of this backup/)
  expect(await second.run('export', 'accounts')).toContain('zoe')
  delete second.env.POSTERN_SECRET_KEY
  await second.run('restore', copy, '--force')

  const tables = await source.sql(`SELECT relname FROM pg_class WHERE relkind = 'r' 
    AND relnamespace = 'public'::regnamespace AND relname <> '_migrations'`)
  const sums = tables.map(
    ({ relname }) =>
      `SELECT '${relname}' AS name, md5(string_agg(t::text, '' ORDER BY t::text)) FROM "${relname}" t`,
  )
  const contents = `${sums.join(' UNION ')} ORDER BY 1`
  expect(await second.sql(contents)).toEqual(await first.sql(contents))
  const guards = `SELECT conname AS name FROM pg_constraint WHERE contype = 'f' UNION SELECT tgname FROM pg_trigger WHERE NOT tgisinternal AND tgenabled = 'O' ORDER BY 1`
  expect(await second.sql(guards)).toEqual(await source.sql(guards))
  expect(await second.sql('SELECT * FROM neighbour')).toEqual([{ number: 7 }])
})

test('a restore that is killed on either side of its commit leaves the key that fits', async () => {
  const keys = join(source.env.POSTERN_DATA_DIR, 'keys')
  const key = await source.run('key', 'show')
  writeFileSync(join(keys, '.restored.key'), 'of a restore that never committed')
  expect(await source.run('key', 'show')).toBe(key)
  renameSync(join(keys, 'secret.key'), join(keys, '.restored.key'))
  writeFileSync(join(keys, 'secret.key'), 'of the installation that was replaced')
  expect(await source.run('key', 'show')).toBe(key)
})

test('an older version’s backup is migrated, and a newer one’s refused', async () => {
  const older = await elsewhere('older', { POSTERN_SECRET_KEY: 'kept by the operator' })
  const root = join(older.folder, 'release')
  for (const part of ['package.json', 'bin', 'apps/gateway/dist'])
    cpSync(join(ROOT, part), join(root, part), { recursive: true })
  for (const name of readdirSync(join(ROOT, 'prisma/migrations')).filter((name) => name < '0007'))
    cpSync(join(ROOT, 'prisma/migrations', name), join(root, 'prisma/migrations', name), { recursive: true })
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'))
  const runOlder = (...args) =>
    execFileSync(process.execPath, [join(root, 'bin/postern.js'), ...args], { env: older.env, stdio: 'pipe' })
  runOlder('list', 'add', 'friends', 'kim@example.net')
  await older.run('backup', 'old.backup')
  expect(await older.sql('SELECT FROM _migrations')).toHaveLength(6)
  expect(() => runOlder('restore', file, '--force')).toThrow(/made by a newer Postern/)

  const postern = await elsewhere('upgraded')
  await postern.run('restore', join(older.folder, 'old.backup'))
  expect(await postern.sql('SELECT FROM _migrations')).toHaveLength(
    readdirSync(join(ROOT, 'prisma/migrations')).length,
  )
  expect(await postern.run('export', 'friends')).toContain('kim@example.net')
  expect(await postern.run('key', 'show')).toBe('kept by the operator\n')
  expect(await postern.sql('SELECT shared FROM secret_key')).toEqual([{ shared: null }])
})

test('scheduled backups come when due, keep the newest, and a failure is told', async () => {
  const master = await logIn(source, 'master@example.org')
  const folder = join(source.folder, 'copies')
  mkdirSync(folder)
  source.file('copies/mine.backup', 'not Postern’s')
  source.file('copies/postern-20200101T020000000Z.backup', 'old')
  // What a clock that was once far ahead leaves behind.
  source.file('copies/postern-20990101T020000000Z.backup', 'older than it says')
  await source.sql(
    `INSERT INTO backup_runs ("startedAt", node, path, bytes) VALUES ('2099-01-01', 'here', 'ahead', 0)`,
  )
  const isReal = ({ path }) => path !== 'ahead'
  const runs = async () => (await master.ok('GET', '/backups')).runs.filter(isReal)
  async function tick() {
    await source.sql(`SELECT graphile_worker.add_job('backup') FROM generate_series(1, 2)`)
    await expect
      .poll(() => source.sql(`SELECT FROM graphile_worker.jobs WHERE task_identifier = 'backup'`))
      .toEqual([])
  }
  await tick()
  expect(await runs()).toEqual([])
  for (const [key, value] of Object.entries({ folder, keep: 2, enabled: true }))
    await source.set(`backup.${key}`, value, '--installation')
  await tick()
  await tick()
  expect(await runs()).toHaveLength(1)
  await master.ok('POST', '/backups')
  await expect.poll(runs).toHaveLength(2)
  const paths = (await source.json('backup', '--list'))
    .filter(isReal)
    .map(({ path }) => path)
    .reverse()
  expect(
    readdirSync(folder)
      .sort()
      .map((name) => join(folder, name)),
  ).toEqual([join(folder, 'mine.backup'), ...paths])
  expect(await source.run('restore', paths[1], '--check')).toMatch(/is whole/)

  await source.set('backup.folder', join(folder, 'mine.backup/below'), '--installation')
  await expect(source.run('backup', '--now')).rejects.toThrow(/not a directory/)
  expect((await source.mailServer.next('backup failed')).to).toEqual(['master@example.org'])
})
