import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { apiClient } from './rig/api.js'
import { indexed } from './rig/jail.js'
import { codeFor, tryLogIn } from './rig/login.js'
import { startMailServer } from './rig/mail-server.js'
import { PASSWORD, Postern } from './rig/postern.js'
import { ANN, FIXTURES, lesson, ROUTE_LOGIN } from './rig/stored-data.js'
import { copyEmptyDatabase } from './rig/template.js'

const onAuth = ({ username, password }, _session, done) =>
  username === ROUTE_LOGIN.username && password === ROUTE_LOGIN.password
    ? done(null, { user: username })
    : done(new Error('Wrong login'))

describe.each(readdirSync(FIXTURES))('the stored data of %s', (release) => {
  const fileOf = (name) => join(FIXTURES, release, name)
  const { outputs, mail, logins } = JSON.parse(readFileSync(fileOf('expected.json'), 'utf8'))
  let postern

  /** Restoring builds the schema as it was, fills it, and runs every later migration. */
  beforeAll(async () => {
    postern = new Postern()
    postern.mailServer = await startMailServer({ authOptional: false, onAuth })
    await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
    await postern.run('restore', fileOf('postern.backup'))
    await postern.start()
  })
  afterAll(() => postern.destroy())

  test('keeps its accounts, routes, settings, lists, models and jail', async () => {
    for (const { args, output } of outputs) {
      const text = await postern.run(...args)
      expect({ output: args.includes('--json') ? JSON.parse(text) : text }, args.join(' ')).toMatchObject({
        output,
      })
    }
  })

  test('judges by its model, and by the exported one', async () => {
    const exported = postern.file('model.json', gunzipSync(readFileSync(fileOf('model.json.gz'))))
    await postern.run('model', 'import', exported, '--tenant', 'second')
    const files = ['good', 'spam'].map((label) => postern.file(`${label}.eml`, lesson(label, 501)))
    for (const user of [ANN, 'sue@second.example']) {
      const lines = (await postern.run('scan', ...files, '--json', '--user', user)).trim().split('\n')
      const signsOf = (id) =>
        lines.map((line) =>
          Math.sign(JSON.parse(line).findings.find(({ analyzer }) => analyzer === id)?.points),
        )
      expect([signsOf('bayes'), signsOf('learner')], user).toEqual([
        [-1, 1],
        [-1, 1],
      ])
    }
  })

  test('delivers what was waiting, with the route’s sealed password and the stored edits', async () => {
    // Only the port moves: with two tenants, the route works only if its host is still approved.
    const host = `127.0.0.1:${postern.mailServer.port}`
    await postern.sql(`UPDATE approved_hosts SET host = '${host}' WHERE host IN (SELECT unnest(hosts) FROM routes);
      UPDATE routes SET hosts = '{${host}}'`)
    // Not a flush, which would also make jobs that the upgrade had lost.
    await postern.sql(`UPDATE deliveries SET "nextAttemptAt" = now(), "queuedAt" = now();
      UPDATE graphile_worker._private_jobs SET run_at = now(); NOTIFY "jobs:insert", '{}'`)
    const waiting = await postern.mailServer.next('Subject: The rota')
    expect(waiting).toMatchObject({ user: ROUTE_LOGIN.username, to: [ANN] })
    expect(waiting.text.slice(-mail.waiting.length)).toBe(mail.waiting)
    const { text } = await postern.mailServer.next('Subject: A program')
    expect(text).toContain('The notes from this morning')
    expect(text).not.toContain('TVqQ')
  })

  test('lets its user log in, and find, read and release held mail', async () => {
    const { call: ann } = await tryLogIn(postern, ANN)
    await indexed(postern)
    for (const { subject, word, raw } of mail.held) {
      const { items } = await ann.ok('GET', `/messages?q=${word}`)
      expect(items).toMatchObject([{ subject }])
      const { body, findings } = await ann.ok('GET', `/messages/${items[0].id}`)
      expect(body.text).toContain(word)
      expect(findings).not.toEqual([])
      await ann.ok('POST', `/messages/${items[0].id}/release`)
      expect((await postern.mailServer.next(`Subject: ${subject}`)).text.slice(-raw.length)).toBe(raw)
    }
  })

  // The oldest fixture is from before these.
  test.runIf(logins)('keeps its tokens, two-step login, shares, login servers and signing key', async () => {
    const master = apiClient(postern, { authorization: `Bearer ${logins.token}` })
    for (const [path, answer] of Object.entries(logins.answers))
      expect(await master.ok('GET', path), path).toMatchObject(answer)
    const statusWith = async (more) => (await tryLogIn(postern, 'master@example.org', PASSWORD, more)).status
    expect([await statusWith({}), await statusWith({ code: codeFor(logins.twoStepSecret) })]).toEqual([
      401, 200,
    ])
  })
})
