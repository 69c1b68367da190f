import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parse } from 'csv-parse/sync'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { logIn } from './rig/api.js'
import { startDnsServer } from './rig/dns-server.js'
import { logged } from './rig/log.js'
import { startMailServer } from './rig/mail-server.js'
import { Postern, startPostern } from './rig/postern.js'
import { dial, GTUBE } from './rig/smtp-client.js'

const RULES = fileURLToPath(new URL('../../../docs/examples/postern.rules.yml', import.meta.url))
const PLUGIN = `export default {
  id: 'touchy', title: 'Touchy', help: 'Throws on request.', stage: 'content', settings: {}, findings: {},
  analyze({ message }) { if (message.subject === 'Throw') throw new Error('asked to'); return [] },
}`
const OTHER = ['--tenant', 'other']

let postern
let dns
let operator
let boss
let plugins

const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 })
const scrape = async () => (await fetch(`${postern.url}/metrics`)).text()
const figure = (metrics, series) =>
  Number(
    metrics
      .split('\n')
      .find((line) => line.startsWith(`postern_${series} `))
      ?.split(' ')[1],
  )

/** Returns once the server has taken the setting up, as a later change to its banner shows. */
let turn = 0
async function set(key, value) {
  await postern.set(key, value, '--installation')
  await postern.set('smtp.banner', `turn ${++turn}`, '--installation')
  await eventually(async () => {
    const session = await dial(postern.smtpPort)
    session.close()
    expect(session.greeting).toContain(`turn ${turn}`)
  })
}

beforeAll(async () => {
  const mx = (...names) => ({ MX: names.map((exchange) => ({ exchange, preference: 10 })) })
  dns = await startDnsServer({
    'example.org': mx('mx.example.org'),
    'example.com': mx('mx.example.org', 'old.example.org'),
    'other.test': mx('old.example.org'),
    'mx.example.org': { A: ['127.0.0.1'] },
    'old.example.org': { A: ['127.0.0.9'] },
    '1.0.0.127.closed.example': { A: ['127.0.0.2'] },
  })
  plugins = new Postern()
  postern = await startPostern({
    accounts: '@example.org=1\n@example.com=@example.org\nmaster=1\nann=2\nbob=2\nsales=ann\n-sum=2\n',
    env: { POSTERN_DNS: dns.address, POSTERN_PLUGINS: plugins.file('touchy.mjs', PLUGIN) },
  })
  await postern.set('smtp.hostname', 'mx.example.org', '--installation')
  await postern.run('tenant', 'add', 'other')
  await postern.import('accounts', '@other.test=1\nboss=1\n', ...OTHER)
  operator = await logIn(postern, 'master@example.org')
  boss = await logIn(postern, 'boss@other.test')
  // The mail that the metrics and the statistics count.
  await postern.send({ subject: 'Throw', to: ['ann@example.org', 'nobody@example.org'] })
  await postern.send({ body: GTUBE, to: ['ann@example.org', '-sum@example.org'] })
  await postern.send({ to: 'boss@other.test' })
  await postern.settle()
})
afterAll(async () => {
  await postern.destroy()
  await plugins.destroy()
  dns.close()
})

describe('metrics', () => {
  test('count what happened, and promtool accepts them and the example rules', async () => {
    const metrics = await scrape()
    const expected = {
      'smtp_connections_total{result="accepted"}': 3,
      'verdicts_total{verdict="good"}': 2,
      'verdicts_total{verdict="spam"}': 2,
      'refusals_total{kind="rejected"}': 1,
      'analyzer_runs_total{analyzer="touchy"}': 3,
      'analyzer_failures_total{analyzer="touchy"}': 1,
      'analyzer_failures_total{analyzer="headers"}': 0,
      'delivery_attempts_total{result="sent"}': 2,
      jail_messages: 2,
      queue_waiting_deliveries: 0,
      database_up: 1,
    }
    expect(Object.fromEntries(Object.keys(expected).map((name) => [name, figure(metrics, name)]))).toEqual(
      expected,
    )
    for (const name of [
      'analyzer_seconds_total{analyzer="headers"}',
      'dns_duration_seconds_count',
      'jail_bytes',
    ])
      expect(figure(metrics, name), name).toBeGreaterThan(0)
    expect(metrics).not.toMatch(/example\.|^(?!postern_|#)./m)

    execFileSync('promtool', ['check', 'metrics'], { input: metrics, stdio: 'pipe' })
    expect(execFileSync('promtool', ['check', 'rules', RULES]).toString()).toContain('SUCCESS')
    for (const name of readFileSync(RULES, 'utf8').match(/postern_\w+/g))
      expect(metrics).toContain(`# TYPE ${name} `)
  })

  test('go only to admin networks, and never through a proxy', async () => {
    const status = (options) =>
      new Promise((resolve) =>
        get(`${postern.url}/metrics`, { agent: false, ...options }, (answer) =>
          resolve(answer.resume().statusCode),
        ),
      )
    expect(await status({ localAddress: '127.0.0.2' })).toBe(403)
    for (const name of ['x-forwarded-for', 'forwarded', 'via', 'x-real-ip'])
      expect(await status({ headers: { [name]: '127.0.0.1' } }), name).toBe(403)
    await set('network.adminNetworks', ['127.0.0.0/24'])
    await set('network.webProxies', ['127.0.0.3'])
    expect(await status({ localAddress: '127.0.0.2' })).toBe(200)
    expect(await status({ localAddress: '127.0.0.3' })).toBe(403)
  })
})

describe('statistics', () => {
  const csv = async (api, query) => parse(await api.ok('GET', `/statistics/csv?${query}`), { columns: true })

  test('CSV counts by recipient and by period, for one tenant, with no formula', async () => {
    const rows = await csv(operator, 'by=recipient')
    expect(rows.sort((a, b) => (a.recipient < b.recipient ? -1 : 1))).toMatchObject([
      { recipient: "'-sum@example.org", good: '0', spam: '1' },
      { recipient: 'ann@example.org', good: '1', spam: '1' },
    ])
    expect(await csv(boss, 'by=recipient')).toMatchObject([{ recipient: 'boss@other.test', good: '1' }])
    expect((await boss('GET', '/statistics/csv?scope=installation')).status).toBe(403)
    const days = parse(await postern.run('stats', '--csv', 'day', '--days', '3'), { columns: true })
    const total = (column) => days.reduce((sum, day) => sum + Number(day[column]), 0)
    expect([days.length, total('good'), total('spam'), total('refused')]).toEqual([3, 2, 2, 1])
    expect(await csv(operator, 'by=hour&days=1&offset=330')).toHaveLength(24)
  })

  const linesOf = (prefix, count) =>
    eventually(async () => {
      const files = (await operator.ok('GET', '/statistics/files')).items.filter(({ name }) =>
        name.startsWith(prefix),
      )
      const texts = await Promise.all(
        files.reverse().map(({ name }) => operator.ok('GET', `/statistics/files/${name}`)),
      )
      const lines = texts.join('').split('\n').filter(Boolean)
      expect(lines.filter((line) => !line.startsWith('#'))).toHaveLength(count)
      return lines
    })

  test('daily files come in both formats, with or without aliases, and expire', async () => {
    await set('logs.statistics', 'extended')
    await postern.send({ from: '=cmd/x@example.net', to: ['sales@example.org', 'no+secret@example.org'] })
    const lines = await linesOf('ex', 2)
    expect(lines[3]).toBe(
      '#Fields: date time c-ip cs-username s-ip s-port cs-uri-stem sc-status sc-bytes time-taken cs(Referrer) x-score',
    )
    const start = `^\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d:\\d\\d 127.0.0.1 %3Dcmd%2Fx@example.net 127.0.0.1 ${postern.smtpPort}`
    expect(lines[4]).toMatch(
      new RegExp(`${start} no@example.org/rejected 550 0 \\d+\\.\\d{3} mail.example.net -$`),
    )
    expect(lines.at(-1)).toMatch(
      new RegExp(
        `${start} ann@example.org/sales@example.org/(good 200|spam 404) \\d{3} \\S+ mail.example.net -?\\d+$`,
      ),
    )

    await set('logs.statistics', 'common')
    await set('logs.statisticsAliases', false)
    await postern.send({ from: '', to: 'sales@example.org', body: GTUBE })
    expect(await linesOf('ss', 1)).toEqual([
      expect.stringMatching(
        /^127.0.0.1 - - \[\d\d\/\w{3}\/\d{4}:\d\d:\d\d:\d\d \+0000\] ann@example.org\/spam 404 \d+$/,
      ),
    ])

    const [old, foreign] = ['ex200101.log', 'notes.log'].map((name) =>
      join(postern.env.POSTERN_DATA_DIR, 'statistics', name),
    )
    for (const path of [old, foreign]) writeFileSync(path, '')
    await set('logs.statisticsDays', 30)
    await eventually(() => expect([old, foreign].map(existsSync)).toEqual([false, true]))
    await linesOf('ss', 1)
    expect((await operator('GET', '/statistics/files/notes.log')).status).toBe(404)
  })
})

describe('the log', () => {
  test('has a line for each transaction, at a level that changes while it runs', async () => {
    await set('logs.level', 'error')
    const unlogged = await postern.send({})
    await set('logs.level', 'debug')
    const { id } = await postern.send({})
    await eventually(() => expect(logged(postern, 'delivery sent').at(-1).id).toBe(id))
    expect(logged(postern, 'accepted').at(-1)).toMatchObject({
      id,
      session: logged(postern, 'connected').at(-1).session,
    })
    expect(logged(postern, 'accepted').map((line) => line.id)).not.toContain(unlogged.id)
  })

  test('transcripts show both sides, without passwords or the message', async () => {
    const guarded = await startMailServer({
      authOptional: false,
      authMethods: ['LOGIN'],
      onAuth: (auth, _, done) => done(null, { user: auth.username }),
    })
    const route = { hosts: [`127.0.0.1:${guarded.port}`], login: 'gateway', password: 'outgoing-secret' }
    await operator.ok('PUT', '/routes/example.org', route)
    expect(logged(postern, 'transcript')).toEqual([])
    await set('logs.level', 'error')
    await set('logs.transcripts', 'both')
    const session = await dial(postern.smtpPort)
    for (const line of ['EHLO mail.example.net', 'AUTH PLAIN aW5jb21pbmc=', 'aW5jb21pbmc='])
      await session.ask(line)
    session.close()
    await postern.send({ to: 'ann+tagged-secret@example.org', body: 'A private matter' })
    await guarded.next('A private matter')
    const said = (side) =>
      logged(postern, 'transcript')
        .filter((entry) => entry.side === side)
        .map(({ line }) => line)
    await eventually(() =>
      expect(said('outgoing')).toEqual(expect.arrayContaining(['C: AUTH LOGIN [hidden]', 'C: DATA'])),
    )
    expect(said('incoming')).toEqual(
      expect.arrayContaining([
        'Connection from 127.0.0.1',
        'C: AUTH PLAIN [hidden]',
        'C: RCPT TO:<ann+[hidden]@example.org>',
        expect.stringContaining('Queued as'),
      ]),
    )
    for (const secret of [
      'outgoing-secret',
      btoa('outgoing-secret'),
      'aW5jb21pbmc',
      'tagged-secret',
      'A private matter',
    ])
      expect(postern.output).not.toContain(secret)
    await set('logs.transcripts', 'off')
    await postern.settle()
    await operator.ok('DELETE', '/routes/example.org')
    await guarded.close()
  })
})

describe('the doctor', () => {
  const byName = (checks) =>
    Object.fromEntries(checks.map(({ area, subject, status }) => [`${area} ${subject}`, status]))

  test('finds each fault, says what to do, and shows a master only their own', async () => {
    await postern.set(
      'blacklists.zones',
      [
        { zone: 'closed.example', points: 1 },
        { zone: 'fine.example', points: 1 },
      ],
      ...OTHER,
    )
    await postern.import('domainrelay', 'other.test=127.0.0.1:1', ...OTHER)
    await postern.run('ldap', 'set', 'dir.test', '--bind-dn', 'cn=reader', ...OTHER)
    await postern.set('antivirus.clamd', join(postern.folder, 'no-clamd'), '--installation')
    await postern.import('access', 'relay 64.0.0.0/4', ...OTHER)
    const { code, stdout } = await postern.attempt(['doctor', '--json'])
    const checks = JSON.parse(stdout)
    expect(code).toBe(1)
    expect(byName(checks)).toMatchObject({
      'Database embedded': 'ok',
      [`Ports SMTP 127.0.0.1:${postern.smtpPort}`]: 'ok',
      'Certificates SMTP': 'warning',
      'Relaying Access list': 'failed',
      [`Relaying 127.0.0.1:${postern.smtpPort}`]: 'ok',
      [`Resolver ${dns.address}`]: 'ok',
      [`Antivirus ${join(postern.folder, 'no-clamd')}`]: 'failed',
      [`Routes POSTERN_RELAY → ${postern.env.POSTERN_RELAY}`]: 'ok',
      'Domains default: example.org': 'ok',
      'Domains default: example.com': 'warning',
    })
    expect(await postern.sql(`SELECT FROM refusals WHERE sender LIKE 'doctor@%'`)).toEqual([])
    for (const { status, advice } of checks)
      expect(advice !== '').toBe(status === 'failed' || status === 'warning')
    expect(byName((await boss.ok('POST', '/doctor')).checks)).toEqual({
      'Domains other.test': 'failed',
      'Routes other.test → 127.0.0.1:1': 'failed',
      'DNS lists closed.example': 'failed',
      'DNS lists fine.example': 'ok',
      'Directories dir.test': 'failed',
    })
    await postern.run('settings', 'reset', 'antivirus.clamd', '--installation')
    await postern.run('settings', 'reset', 'blacklists.zones', ...OTHER)
  })

  test('follows a test message to the mail server, and sends none to a stranger', async () => {
    const sent = async (to) =>
      JSON.parse((await postern.attempt(['doctor', '--json', '--send', to])).stdout).at(-1)
    expect(await sent('sales@example.org')).toMatchObject({
      status: 'ok',
      detail: expect.stringContaining(`Accepted by ${postern.env.POSTERN_RELAY}: 250`),
    })
    expect((await postern.mailServer.next('Postern test message')).to).toEqual(['ann@example.org'])
    expect(await sent('boss@other.test')).toMatchObject({
      status: 'failed',
      detail: expect.stringContaining('ECONNREFUSED'),
    })
    for (const to of ['ann@example.org', 'someone@example.net', '\0'])
      expect((await boss('POST', '/doctor/message', { to })).status).toBe(400)
  })

  test('asks nothing of DNS when that is off, and goes on without a database', async () => {
    const doctor = async (env) => {
      const other = Object.assign(Object.create(postern), {
        env: { ...postern.env, POSTERN_DNS: 'off', ...env },
      })
      return byName(JSON.parse((await other.attempt(['doctor', '--json'])).stdout))
    }
    expect(await doctor()).toMatchObject({
      'Resolver off': 'warning',
      'Domains other: other.test': 'skipped',
    })
    const taken = `127.0.0.1:${postern.smtpPort}`
    expect(
      await doctor({
        DATABASE_URL: 'postgres://127.0.0.1:1/none',
        POSTERN_DATA_DIR: plugins.folder,
        POSTERN_SMTP_LISTEN: taken,
      }),
    ).toMatchObject({
      'Database external': 'failed',
      'Ports Server': 'warning',
      [`Ports SMTP ${taken}`]: 'failed',
    })
  })
})

describe('alerts', () => {
  let days = 14
  /** A change to their settings has every node look at once. */
  const review = () => postern.set('alerts.certificateDays', ++days, '--installation')
  const kindsFor = async (api) => (await api.ok('GET', '/alerts')).items.map(({ kind }) => kind).sort()
  const lettersOn = async (words) =>
    (
      await postern.sql(
        `SELECT "to" FROM deliveries JOIN messages ON messages.id = "messageId" WHERE subject LIKE $1 ORDER BY 1`,
        [`Postern: %${words}%`],
      )
    ).map(({ to }) => to)

  test('tell masters of their own troubles and operators of all, once an episode, from two nodes', async () => {
    const second = new Postern({
      DATABASE_URL: `postgres://postern@/postgres?host=${join(postern.env.POSTERN_DATA_DIR, 'postgres')}`,
      POSTERN_RELAY: postern.env.POSTERN_RELAY,
      POSTERN_SECRET_KEY: (await postern.run('key', 'show')).trim(),
    })
    await second.start()
    try {
      await postern.import('accounts', 'deputy@example.org=1\n', '--tenant', 'default')
      await postern.send({ to: 'boss@other.test' })
      await postern.sql(
        `UPDATE ldap_directories SET "isFailing" = true, "syncedAt" = now(), outcome = 'It is away.'`,
      )
      await postern.set('alerts.queueLength', 1, '--installation')
      await postern.set('alerts.freeMegabytes', 1e12, '--installation')
      await eventually(async () =>
        expect(await kindsFor(operator)).toEqual(['directory', 'disk', 'disk', 'queue']),
      )
      expect(await kindsFor(boss)).toEqual(['directory', 'queue'])
      expect(await kindsFor(await logIn(postern, 'deputy@example.org'))).toEqual([])
      expect((await postern.mailServer.next('Mail is waiting')).text).toContain(
        'other: 1 delivery is waiting',
      )

      await postern.sql(`UPDATE ldap_directories SET "isFailing" = false`)
      await review()
      await eventually(async () => expect(await kindsFor(boss)).toEqual(['queue']))
      await postern.sql(`UPDATE ldap_directories SET "isFailing" = true`)
      await review()
      await eventually(async () => expect(await kindsFor(boss)).toEqual(['directory', 'queue']))
      const [master, own] = ['master@example.org', 'boss@other.test']
      expect(await lettersOn('queue')).toEqual([own, master])
      expect(await lettersOn('disk')).toEqual([master, master])
      expect(await lettersOn('directory')).toEqual([own, own, master, master])
    } finally {
      await second.destroy()
    }
  })
})
