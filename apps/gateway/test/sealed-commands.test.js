import { once } from 'node:events'
import { createServer } from 'node:http'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { COMMANDS } from '../dist/tools.js'
import { logIn } from './rig/api.js'
import { startDnsServer } from './rig/dns-server.js'
import { startPostern } from './rig/postern.js'
import { GTUBE, letter } from './rig/smtp-client.js'

/** All that is the victim's has a mark in it. Commands are given the first mark, and never the others. */
const [USER, DOMAIN, CLAIM] = ['user@victim.example', 'victim.example', 'claimed.victim.example']
const MARKS = /victim|canary|127\.0\.0\.77/i
const DIRECTORY = [
  '--preset',
  'openldap',
  '--base-dn',
  'dc=example',
  '--sync-minutes',
  '0',
  '--servers',
  'ldap://127.0.0.1:{port}',
]

const refuses = (...args) => ({ args, succeeds: false })
const staysHome = (...args) => ({ args, succeeds: true })
/** Stays home too; and run on the victim it shows a mark, which proves that a leak would be seen. */
const reads = (...args) => ({ args, succeeds: true, isReading: true })

/** Every command that takes --tenant, aimed at the victim as far as its arguments allow. `{name}` is one of the victim's ids. */
const CASES = {
  import: [
    refuses('{accountsFile}', '--as', 'accounts'),
    staysHome('{emptyFile}', '--as', 'access'),
    staysHome('{emptyFile}', '--as', 'friends', '--replace'),
  ],
  export: ['accounts', 'domainrelay', 'friends', 'radius'].map((kind) => reads(kind)),
  'account list': [reads()],
  'account add': [refuses(`new@${DOMAIN}`), refuses('new@other.example', '--alias', `new@${DOMAIN}`)],
  'account set': [refuses(USER, '--type', '9'), refuses('boss@other.example', '--rename', `new@${DOMAIN}`)],
  'account remove': [refuses(USER)],
  'domain list': [reads()],
  'domain add': [refuses(DOMAIN), refuses('twin.example', '--primary', DOMAIN)],
  'domain set': [refuses(DOMAIN, '--login', 'radius'), refuses('other.example', '--primary', DOMAIN)],
  'domain approve': [refuses(CLAIM)],
  'domain prove': [refuses(CLAIM)],
  'domain remove': [refuses(DOMAIN), refuses(CLAIM)],
  passwd: [refuses(USER)],
  'login show': [refuses(USER)],
  'login sign-out': [refuses(USER, '--revoke-tokens')],
  'login link': [refuses(USER)],
  'login reset-two-step': [refuses(USER)],
  'token create': [refuses(USER, 'stolen')],
  'token list': [refuses(USER)],
  'token revoke': [refuses(USER, '{token}'), refuses('boss@other.example', '{token}')],
  notify: [refuses(USER), staysHome('--all')],
  'radius test': [refuses(USER)],
  'radius remove': [staysHome()],
  'ldap list': [reads()],
  'ldap set': [staysHome('own', ...DIRECTORY)],
  'ldap test': [refuses('victim')],
  'ldap groups': [refuses('victim')],
  'ldap sync': [refuses('victim')],
  'ldap remove': [refuses('victim')],
  'oidc set': [staysHome('{issuer}', 'client')],
  'oidc show': [reads()],
  'oidc remove': [staysHome()],
  'settings get': [reads('marks.subjectPrefix')],
  'settings set': [staysHome('marks.subjectPrefix', '"own"')],
  'settings reset': [staysHome('marks.subjectPrefix')],
  'settings list': [reads()],
  'list show': [reads('friends')],
  'list add': [staysHome('friends', 'own.example')],
  'list remove': [refuses('friends', `pal@${DOMAIN}`)],
  'list check': [refuses('friends', `pal@${DOMAIN}`)],
  'list match': [refuses('friends', `pal@${DOMAIN}`)],
  'list copy': [refuses('rules', 'victim', 'copy')],
  'list restore': [refuses('friends', `pal@${DOMAIN}`)],
  'restrictions list': [staysHome()],
  'restrictions lock': [staysHome('score')],
  'restrictions unlock': [staysHome('score')],
  'restrictions reset': [staysHome('score')],
  'learning-mode on': [staysHome()],
  'learning-mode off': [staysHome()],
  'learning-mode test': [refuses(USER)],
  'what-if': [reads('--set', 'gtube.enabled=false')],
  'route set': [staysHome('outgoing', '127.0.0.1:{port}')],
  'route list': [reads()],
  'route test': [refuses(DOMAIN)],
  'route remove': [refuses(DOMAIN)],
  'jail list': [reads()],
  'jail show': [refuses('{held}')],
  'jail release': [refuses('{held}')],
  'jail mark': [refuses('{held}', 'good', '--everyone')],
  'jail do': [refuses('release', '{held}')],
  'jail export': [refuses('{held}'), reads()],
  'jail delete': [refuses('{held}')],
  track: [reads(), reads('{held}')],
  'share list': [reads()],
  'share add': [refuses(USER, 'boss@other.example'), refuses('boss@other.example', USER)],
  'share remove': [refuses('{share}')],
  stats: [reads()],
  'queue list': [reads()],
  'queue flush': [staysHome()],
  'queue retry': [refuses('{failed}'), staysHome('--all')],
  'queue drop': [refuses('{failed}')],
  scan: [staysHome('{letterFile}')],
  'state list': [reads('reputation')],
  'state clear': [staysHome('reputation')],
  'blacklists check': [reads()],
  train: [staysHome('--spam', '{letterFile}'), staysHome('--jail')],
  'model stats': [staysHome()],
  'model export': [staysHome('--csv')],
  'model import': [staysHome('{modelFile}')],
  'model merge': [staysHome('{modelFile}')],
  'model prune': [staysHome()],
  'model reset': [staysHome()],
  audit: [reads()],
  doctor: [refuses(), refuses('--send', USER)],
  alerts: [staysHome()],
  filter: [staysHome('--defer')],
  'state block': [refuses(`seen.${DOMAIN}`)],
  'replies list': [reads()],
  'replies preview': [staysHome('autoresponder')],
  'replies dkim': [staysHome('create')],
  'stamps list': [reads()],
  'stamps reconcile': [staysHome()],
  'digest send': [staysHome()],
  'digest show': [refuses('--user', USER)],
  'relay show': [refuses('--user', USER)],
  'relay set': [refuses('copy@other.example', '--user', USER)],
  'relay remove': [refuses('--user', USER)],
}

const leavesOf = (command, path) =>
  command.commands.length > 0
    ? command.commands.flatMap((each) => leavesOf(each, `${path} ${each.name()}`))
    : [[path, command]]
const takes = (command, flag) => command.options.some(({ long }) => long === flag)
const loaded = await Promise.all(
  Object.entries(COMMANDS).map(async ([name, load]) => leavesOf(await load(), name)),
)
const commands = new Map(loaded.flat().filter(([, command]) => takes(command, '--tenant')))

let issuer
const provider = createServer((_, response) => {
  const endpoints = {
    authorization_endpoint: `${issuer}/a`,
    token_endpoint: `${issuer}/t`,
    jwks_uri: `${issuer}/k`,
  }
  response.setHeader('content-type', 'application/json').end(JSON.stringify({ issuer, ...endpoints }))
})
let dns
let postern
let values
let snapshot
let before

async function furnishVictim(tenantId) {
  const own = ['--tenant', 'victim']
  const boss = await logIn(postern, `canary@${DOMAIN}`)
  const { port } = postern.mailServer
  await boss.ok('POST', '/accounts', { address: USER })
  await logIn(postern, USER)
  const { proof } = await boss.ok('POST', '/domains', { name: CLAIM })
  dns.zone[proof.name] = { TXT: [proof.value] }
  await postern.sql(`UPDATE domain_claims SET "createdAt" = now() - interval '30 days'`)
  await postern.run('route', 'set', DOMAIN, `127.0.0.1:${port}`, ...own)
  await postern.import('radius', 'server=127.0.0.77\nsecret=canary', ...own)
  await postern.run(
    'ldap',
    'set',
    'victim',
    ...DIRECTORY.map((argument) => argument.replace('{port}', port)),
    ...own,
  )
  await postern.run('oidc', 'set', issuer, 'canary', ...own)
  await postern.run('share', 'add', USER, `canary@${DOMAIN}`, ...own)
  await postern.run('token', 'create', USER, 'canary', ...own)
  await postern.run('restrictions', 'lock', 'score', ...own)
  await postern.run(
    'train',
    '--spam',
    postern.file('canary.eml', letter({ body: 'canary '.repeat(9) })),
    ...own,
  )
  await boss.ok('PATCH', '/layers/tenant', {
    set: {
      'autoresponder.enabled': true,
      'autoresponder.text': 'canary',
      'marks.subjectPrefix': 'canary',
      'blacklists.zones': [{ zone: 'canary.example' }],
    },
    lists: { friends: { add: [`pal@${DOMAIN}`, 'canary.example'] } },
  })
  await postern.sql(
    `INSERT INTO sender_state (scope, "tenantId", kind, key, count, "expiresAt") VALUES ($1::text, $1::uuid, 'reputation', 'canary', 1, now() + interval '1 day')`,
    [tenantId],
  )
  await postern.sql(
    `INSERT INTO sender_state (scope, "tenantId", kind, key, count, "expiresAt") VALUES ($1::text, $1::uuid, 'seen', $2, 1, now() + interval '1 day')`,
    [tenantId, `seen.${DOMAIN}`],
  )
  await postern.sql(
    `INSERT INTO stamps (id, "tenantId", "accountId", sender, payee, amount, currency, state)
     SELECT gen_random_uuid(), "tenantId", id, 'canary@example.net', address, '1.00', 'EUR', 'paid' FROM accounts WHERE address = $1`,
    [USER],
  )
  postern.mailServer.refusals[USER] = '550 5.1.1 canary'
  for (const body of [GTUBE, 'Notes.'])
    await postern.send({ to: USER, subject: 'canary', body, headers: { To: USER } })
  await postern.settle()
  const idIn = async (table, condition = 'true') =>
    (await postern.sql(`SELECT id FROM ${table} WHERE ${condition}`))[0].id
  return {
    held: await idIn('recipients', `"jailKind" = 'spam'`),
    failed: await idIn('deliveries', `state = 'failed'`),
    token: await idIn('api_tokens'),
    share: await idIn('jail_shares'),
  }
}

/** A query for every row that is the victim's, in whatever tables there are. */
async function snapshotQuery(tenantId) {
  const owners = {
    tenantId: `= '${tenantId}'`,
    accountId: `IN (SELECT id FROM accounts WHERE "tenantId" = '${tenantId}')`,
    messageId: `IN (SELECT "messageId" FROM recipients WHERE "tenantId" = '${tenantId}')`,
  }
  const columns = await postern.sql(
    `SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'public' AND column_name = ANY($1) AND table_name <> 'search_texts'`,
    [Object.keys(owners)],
  )
  const parts = columns.map(
    ({ table_name: table, column_name: column }) =>
      `SELECT '${table}' || t::text AS row FROM ${table} AS t WHERE "${column}" ${owners[column]}`,
  )
  return `${parts.join(' UNION ')} UNION SELECT t::text FROM tenants AS t WHERE id = '${tenantId}' ORDER BY 1`
}

beforeAll(async () => {
  await once(provider.listen(0, '127.0.0.1'), 'listening')
  issuer = `http://127.0.0.1:${provider.address().port}`
  dns = await startDnsServer({
    'example.net': { A: ['127.0.0.1'], TXT: ['v=spf1 ip4:127.0.0.1 -all'] },
    'mail.example.net': { A: ['127.0.0.1'] },
  })
  postern = await startPostern({ accounts: '', env: { POSTERN_DNS: dns.address } })
  await postern.run('tenant', 'add', 'other', '--master', 'boss@other.example')
  await postern.run('tenant', 'add', 'victim', '--master', `canary@${DOMAIN}`)
  await postern.import('access', 'relay 127.0.0.20', '--tenant', 'victim')
  const letterFile = postern.file('letter.eml', letter())
  await postern.run('train', '--good', letterFile, '--tenant', 'other')
  const [{ id }] = await postern.json('tenant', 'list', 'victim')
  values = {
    ...(await furnishVictim(id)),
    port: postern.mailServer.port,
    issuer,
    letterFile,
    accountsFile: postern.file(`${DOMAIN}.conf`, `${USER}=9`),
    emptyFile: postern.file('empty.txt', '# nothing'),
    modelFile: postern.file('model.json', await postern.run('model', 'export', '--tenant', 'other')),
  }
  // Or the server's own schedule would change these rows in the middle of the walk.
  await postern.sql(`UPDATE digest_items SET "dueAt" = now() + interval '1 day'`)
  await vi.waitUntil(
    async () =>
      (await postern.sql(`SELECT FROM sender_state WHERE key = 'example.net' AND kind = 'seen'`)).length,
    30_000,
  )
  snapshot = await snapshotQuery(id)
  before = await postern.sql(snapshot)
})
afterAll(async () => {
  await postern.destroy()
  dns.close()
  provider.close()
})

async function run(name, typed, tenant) {
  const args = typed.map((argument) => argument.replace(/\{(\w+)\}/, (_, key) => values[key]))
  const { code, stdout, stderr } = await postern.attempt(
    [...name.split(' '), ...args, '--tenant', tenant],
    'a new password\n',
  )
  // An answer may repeat what was asked.
  const echoes = [...args, USER, CLAIM, DOMAIN].filter(
    (text) => args.some((argument) => argument.includes(text)) && MARKS.test(text),
  )
  return { code, stderr, told: echoes.reduce((text, echo) => text.replaceAll(echo, ''), stdout + stderr) }
}

test('every command with --tenant has a case', () => {
  expect(Object.keys(CASES).sort()).toEqual([...commands.keys()].sort())
})

test.each(Object.entries(CASES))('%s reads and changes nothing of another tenant', async (name, cases) => {
  const asUser = takes(commands.get(name), '--user') ? [refuses(...cases[0].args, '--user', USER)] : []
  for (const { args, succeeds } of [...cases, ...asUser]) {
    const { code, stderr, told } = await run(name, args, 'other')
    expect(stderr, 'the case must get past the parser').not.toMatch(/^error: /)
    expect(code === 0, `${args.join(' ')}: ${told}`).toBe(succeeds)
    expect(told).not.toMatch(MARKS)
  }
  expect(await postern.sql(snapshot)).toEqual(before)
})

test('on the victim itself, the reading commands show its marks, and the snapshot sees a change', async () => {
  for (const [name, cases] of Object.entries(CASES)) {
    for (const { args } of cases.filter((each) => each.isReading))
      expect.soft((await run(name, args, 'victim')).told, name).toMatch(MARKS)
  }
  await run('login sign-out', [USER], 'victim')
  expect(await postern.sql(snapshot)).not.toEqual(before)
})
