import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { openDatabase } from '../src/database/database.ts'
import { binariesFolder, unprivilegedUser } from '../src/database/postgres-binaries.ts'
import { postgresLog, startPostgres } from '../src/database/postgres-process.ts'
import { readEnvironment } from '../src/environment.ts'
import { startLoad } from './rig/load.js'
import { startMailServer } from './rig/mail-server.js'
import { Postern, startPostern } from './rig/postern.js'
import { dial, GTUBE, letter } from './rig/smtp-client.js'
import { copyEmptyDatabase } from './rig/template.js'

async function start(options) {
  const postern = await startPostern(options)
  onTestFinished(() => postern.destroy())
  return postern
}

test('every acknowledged message arrives after SIGKILL with the mail server down', async () => {
  const postern = await start()
  const { port } = postern.mailServer
  await postern.mailServer.close()
  const load = startLoad(postern, 'note', 4)
  await expect.poll(() => load.acknowledged.length).toBeGreaterThan(60)
  await postern.stop('SIGKILL')
  await load.stop()

  postern.mailServer = await startMailServer({ port })
  await postern.start()
  const missing = () =>
    load.acknowledged.filter((subject) => postern.mailServer.containing(subject).length === 0)
  await expect.poll(missing, { timeout: 60_000 }).toEqual([])
})

test('a delivery that a killed gateway held resumes as soon as it is back', async () => {
  const postern = await start()
  await new Promise((resolve) => {
    postern.mailServer.beforeAnswer = () => new Promise(() => resolve())
    postern.send({ subject: 'in flight' })
  })
  await postern.stop('SIGKILL')
  postern.mailServer.beforeAnswer = undefined
  await postern.start()
  expect((await postern.mailServer.next('in flight', 10)).to).toEqual(['ann@example.org'])
})

test('with the database stopped senders get 451, and mail flows again when it returns', async () => {
  const host = new Postern()
  mkdirSync(host.env.POSTERN_DATA_DIR)
  let postgres = startPostgres(host.env.POSTERN_DATA_DIR, host.env.POSTERN_POSTGRES_BIN)
  onTestFinished(async () => {
    postgres.stop()
    await host.destroy()
  })
  await postgres.ready
  const postern = await start({
    env: {
      DATABASE_URL: `postgresql://postern@localhost/postgres?host=${host.env.POSTERN_DATA_DIR}/postgres`,
    },
  })
  const session = await dial(postern.smtpPort)
  for (const command of [
    'EHLO mail.example.net',
    'MAIL FROM:<sender@example.net>',
    'RCPT TO:<ann@example.org>',
    'DATA',
  ])
    await session.ask(command)
  postgres.stop()
  await postgres.ended

  expect(await session.ask(`${letter({ subject: 'too early' })}.`)).toMatch(/^451/)
  session.close()
  expect((await postern.send({ to: 'bob@example.org', subject: 'too early' })).reply).toMatch(/^451/)
  expect((await fetch(`${postern.url}/healthz`)).status).toBe(503)

  postgres = startPostgres(host.env.POSTERN_DATA_DIR, host.env.POSTERN_POSTGRES_BIN)
  await postgres.ready
  await postern.import('accounts', 'new=2')
  await expect
    .poll(async () => (await postern.send({ to: 'new@example.org', subject: 'back again' })).reply)
    .toMatch(/^250/)
  await postern.mailServer.next('back again')
  expect(postern.mailServer.containing('too early')).toEqual([])
})

test('the embedded database comes back by itself after SIGKILL and failed starts, with all its mail', async () => {
  const postern = await start()
  await postern.send({ subject: 'before', body: GTUBE })
  const log = postgresLog(postern.env.POSTERN_DATA_DIR)
  rmSync(log)
  mkdirSync(log)
  process.kill(
    Number.parseInt(readFileSync(join(postern.env.POSTERN_DATA_DIR, 'postgres/postmaster.pid'), 'utf8'), 10),
    'SIGKILL',
  )
  await sleep(1500)
  rmdirSync(log)
  await expect.poll(() => postern.jail('ann@example.org')).toMatchObject([{ subject: 'before' }])
  await expect.poll(async () => (await postern.send({ subject: 'after' })).reply).toMatch(/^250/)
  await postern.mailServer.next('Subject: after')
})

// As it does when the database is down at the turn of a minute.
test('when the schedule cannot be stored, mail still flows, and the schedule starts again', async () => {
  const postern = await start()
  const table = 'graphile_worker._private_known_crontabs'
  await postern.sql(
    `ALTER TABLE ${table} ADD CONSTRAINT broken CHECK (false) NOT VALID; DELETE FROM ${table}`,
  )
  await postern.stop()
  await postern.start()
  await expect.poll(() => postern.output).toContain('violates check constraint')
  expect((await postern.send({ subject: 'held', body: GTUBE })).reply).toMatch(/^250/)

  await postern.sql(`ALTER TABLE ${table} DROP CONSTRAINT broken`)
  await expect
    .poll(() => postern.sql(`SELECT identifier FROM ${table}`))
    .toContainEqual({ identifier: 'daily' })
  const [{ id }] = await postern.jail('ann@example.org')
  await postern.run('jail', 'release', id)
  await postern.mailServer.next('Subject: held')
  expect(postern.server.exitCode).toBe(null)
})

test('a second server on one data folder stops, and commands work without any', async () => {
  const postern = await start()
  await expect(postern.run('serve')).rejects.toThrow(/already running on the data folder/)
  await postern.send({ subject: 'offline', body: GTUBE })
  await postern.stop()
  const [first, second] = await Promise.all([
    postern.jail('ann@example.org'),
    postern.jail('ann@example.org'),
  ])
  expect(second).toEqual(first)
  await postern.run('jail', 'release', first[0].id)
  expect(postern.mailServer.containing('Subject: offline')).toHaveLength(1)
})

test('works in a data folder whose path is too long for a socket', async () => {
  const postern = new Postern()
  onTestFinished(() => postern.destroy())
  postern.env.POSTERN_DATA_DIR = join(postern.folder, 'a long name '.repeat(12))
  expect(await postern.run('settings', 'get', 'score.spam')).toBe('190\n')
})

test('runs the PostgreSQL that is named, and refuses one that is missing or of another version', async () => {
  const programs = mkdtempSync(join(tmpdir(), 'postern-programs-'))
  chmodSync(programs, 0o755)
  onTestFinished(() => rmSync(programs, { recursive: true }))
  const write = (script) =>
    writeFileSync(join(programs, 'postgres'), `#!/bin/sh\n${script}\n`, { mode: 0o755 })
  async function ask() {
    const postern = new Postern({ POSTERN_POSTGRES_BIN: programs })
    onTestFinished(() => postern.destroy())
    await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
    const database = await openDatabase(readEnvironment(postern.env), async () => {})
    return (await database.pool.query('SHOW cluster_name').finally(database.close)).rows
  }
  await expect(ask()).rejects.toThrow(/POSTERN_POSTGRES_BIN: .* cannot be run/)
  write('echo "postgres (PostgreSQL) 15.4"')
  await expect(ask()).rejects.toThrow(/PostgreSQL 18 is needed, .* 15\.4/)
  const real = binariesFolder(programs, unprivilegedUser(), process.env.POSTERN_POSTGRES_BIN)
  write(`exec '${real}/postgres' "$@" -c cluster_name=named`)
  expect(await ask()).toEqual([{ cluster_name: 'named' }])
})
