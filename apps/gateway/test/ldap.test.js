import { Client, PagedResultsControl } from 'ldapts'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { pagePastEmptyPages } from '../src/ldap/connection.ts'
import { readGroups } from '../src/ldap/entries.ts'
import { logIn } from './rig/api.js'
import { hold } from './rig/jail.js'
import { statusOf, tryLogIn } from './rig/login.js'
import { startPostern } from './rig/postern.js'
import { BASE, dnOf, group, LDAP_PASSWORD, person, READER, startSlapd } from './rig/slapd.js'

const crowd = Array.from({ length: 10_000 }, (_, index) => `u${index}`)
const guid = (byte) => Buffer.alloc(16, byte)
const adUser = (cn, byte, more) => ({
  objectClass: 'user',
  cn,
  sAMAccountName: cn.split(',')[0],
  objectGUID: guid(byte),
  userPassword: LDAP_PASSWORD,
  primaryGroupID: '513',
  ...more,
})

const ENTRIES = [
  person('kai', { mail: 'Kai@Example.org', mailLocalAddress: ['k@example.org', 'kai@elsewhere.example'] }),
  person('lena'),
  person('odd (*)\\', { uid: 'odd' }),
  person('outsider'),
  group('Admins', ['lena']),
  group('Staff', ['lena', 'Inner', 'odd (*)\\']),
  group('Inner', ['kai', 'Staff']),
  group('Sales', ['kai'], { mail: 'sales@example.org' }),
  adUser('moss, tara', 0xfe, {
    mail: 'old@ad.example',
    proxyAddresses: [
      'smtp:T.Moss@ad.example',
      'SMTP:Tara@AD.example',
      'X500:/o=x@ad.example',
      'sip:talk@ad.example',
    ],
  }),
  adUser('gone', 0x2a, { userAccountControl: '514' }),
  adUser('desk', 0x28, { userAccountControl: '514', msExchRecipientTypeDetails: '4' }),
  {
    objectClass: 'group',
    cn: 'Domain Users',
    objectSid: Buffer.from('010500000000000515000000010000000200000003000000' + '01020000', 'hex'),
  },
  { objectClass: 'group', cn: 'Domain Admins', member: `CN=Moss\\2C Tara, ${BASE}` },
]

let postern
let slapd
let master

const save = (name, settings) =>
  master('PUT', `/directories/${name}`, { ...slapd.settings, baseDn: BASE, ...settings })
const sync = (name, mode = 'apply') => master.ok('POST', `/directories/${name}/sync`, { mode })
const firm = (more) =>
  save('firm.test', {
    domains: ['example.org'],
    groups: [
      { group: 'staff', type: 2 },
      { group: dnOf('Admins'), type: 1 },
    ],
    ...more,
  })
const rcpt = async (to) => (await postern.send({ to })).rcpt[0].slice(0, 3)

async function roster(domain) {
  const rows = await postern.sql(
    `SELECT address || '=' || type AS line FROM accounts WHERE address LIKE $1
     UNION ALL SELECT aliases.address || '=' || accounts.address FROM aliases JOIN accounts ON id = "accountId" WHERE accounts.address LIKE $1`,
    [`%@${domain}`],
  )
  return rows.map((row) => row.line).sort()
}

beforeAll(async () => {
  postern = await startPostern({
    accounts: '@example.org=1\nmaster@example.org=1\n@ad.example=1\n@big.example=1\n',
  })
  slapd = await startSlapd(postern.folder, ENTRIES)
  master = await logIn(postern, 'master@example.org')
})
afterAll(async () => {
  await slapd?.stop()
  await postern.destroy()
})

describe('a connection', () => {
  test.each([
    ['StartTLS', () => ({}), /shows 4 users and 4 groups/],
    ['LDAPS', () => ({ servers: [slapd.secureUrl] }), /shows 4 users/],
    ['StartTLS without the authority', () => ({ ca: '' }), /self.signed/],
    ['LDAPS without the authority', () => ({ ca: '', servers: [slapd.secureUrl] }), /self.signed/],
    [
      'a name that the certificate lacks',
      () => ({ servers: [slapd.url.replace('127.0.0.1', 'localhost')] }),
      /altnames|ECONNREFUSED/,
    ],
    ['a wrong password', () => ({ secret: 'wrong' }), /refused the bind name/],
  ])('by %s is tested', async (_, change, outcome) => {
    await firm(change())
    expect((await master.ok('POST', '/directories/firm.test/test')).servers[0].outcome).toMatch(outcome)
  })

  test('keeps its password encrypted, shows it to nobody, and sends it to no new server', async () => {
    await firm()
    const shown = [
      await postern.sql('SELECT * FROM ldap_directories'),
      await master.ok('GET', '/directories'),
      await postern.run('export', 'ldap'),
    ]
    expect(JSON.stringify(shown)).not.toContain(READER.secret)
    expect((await firm({ secret: undefined, servers: ['ldap://127.0.0.1:1'] })).body.error).toContain(
      'give the password again',
    )
    expect((await firm({ userFilter: '(cn=' })).body.error).toContain('The user filter cannot be read')
    expect(await postern.json('ldap', 'groups', 'firm.test')).toEqual(['Admins', 'Inner', 'Sales', 'Staff'])
  })
})

describe('a sync', () => {
  test('is previewed, and then follows nested groups through a cycle, the strongest type winning', async () => {
    await firm({ servers: ['ldap://127.0.0.1:1', slapd.url] })
    const preview = await sync('firm.test', 'preview')
    expect(await roster('example.org')).toEqual(['master@example.org=1'])
    expect((await sync('firm.test')).changes).toEqual(preview.changes)
    expect(await roster('example.org')).toEqual([
      'k@example.org=kai@example.org',
      'kai@example.org=2',
      'lena@example.org=1',
      'master@example.org=1',
      'odd@example.org=2',
      'sales@example.org=4',
    ])
    expect([await rcpt('k@example.org'), await rcpt('outsider@example.org')]).toEqual(['250', '550'])
    expect((await sync('firm.test')).changes).toEqual([])
  })

  test('lets people log in by bind, but not with a wrong or empty password, or a pattern for a name', async () => {
    const anonymous = new Client({ url: slapd.url })
    await anonymous.bind(dnOf('kai'), '')
    await anonymous.unbind()
    for (const email of ['k@example.org', 'odd@example.org'])
      expect((await tryLogIn(postern, email, LDAP_PASSWORD)).status).toBe(200)
    for (const [email, password] of [
      ['kai@example.org', ''],
      ['kai@example.org', 'wrong'],
      ['*@example.org', LDAP_PASSWORD],
      ['kai)(uid=*@example.org', LDAP_PASSWORD],
      ['sales@example.org', LDAP_PASSWORD],
    ])
      expect((await tryLogIn(postern, email, password)).status).toBe(401)
  })

  test('gives a distribution list’s jail to a group, and takes it from who leaves', async () => {
    const id = await hold(postern, { to: 'sales@example.org' })
    const { call: kai } = await tryLogIn(postern, 'kai@example.org', LDAP_PASSWORD)
    await master.ok('POST', '/shares', { account: 'sales@example.org', with: 'Sales', isGroup: true })
    await sync('firm.test')
    expect(await statusOf(kai, 'GET', `/messages/${id}`)).toBe(200)
    await slapd.replace('Sales', 'member', [dnOf('lena')])
    await sync('firm.test')
    expect(await statusOf(kai, 'GET', `/messages/${id}`)).toBe(404)
  })

  test('keeps a renamed user’s jail and old address, and moves an alias', async () => {
    const id = await hold(postern, { to: 'kai@example.org' })
    await slapd.replace('kai', 'mail', ['kai.new@example.org'])
    await slapd.replace('kai', 'mailLocalAddress', [])
    await slapd.replace('lena', 'mailLocalAddress', [
      'lena@example.org',
      'k@example.org',
      'master@example.org',
    ])
    expect((await sync('firm.test')).warnings).toEqual([
      expect.stringContaining('master@example.org belongs to someone else'),
    ])
    expect(await roster('example.org')).toEqual(
      expect.arrayContaining(['kai@example.org=kai.new@example.org', 'k@example.org=lena@example.org']),
    )
    expect((await postern.jail('kai.new@example.org')).map((item) => item.id)).toEqual([id])
  })

  test('runs by the clock, makes who has gone inactive without deleting, and ends their logins', async () => {
    const { call: odd } = await tryLogIn(postern, 'odd@example.org', LDAP_PASSWORD)
    await slapd.admin.del(dnOf('odd (*)\\'))
    await postern.sql(
      `UPDATE ldap_directories SET "syncedAt" = now() - interval '2 hours'; SELECT graphile_worker.add_job('sync-directories')`,
    )
    await expect.poll(() => roster('example.org')).toContain('odd@example.org=9')
    expect(await statusOf(odd)).toBe(401)
  })

  test('changes nothing after an empty search, a missing group or an outage, and mail flows on', async () => {
    const before = await roster('example.org')
    await firm({ userFilter: '(cn=nobody)', distributionLists: false })
    expect(await sync('firm.test')).toMatchObject({
      isApplied: false,
      objection: 'It would make 3 of 3 accounts inactive.',
    })
    await firm({ groups: [{ group: 'Typo', type: 2 }] })
    await expect(sync('firm.test')).rejects.toThrow('has no group "Typo"')
    await firm({ servers: ['ldap://127.0.0.1:1'] })
    await expect(postern.run('ldap', 'sync', 'firm.test')).rejects.toThrow('ECONNREFUSED')
    expect(await roster('example.org')).toEqual(before)
    expect((await postern.json('ldap', 'list'))[0].lastSync.isFailing).toBe(true)
    expect(await rcpt('lena@example.org')).toBe('250')
    expect((await tryLogIn(postern, 'lena@example.org', LDAP_PASSWORD)).body.error).toContain(
      'could not check the password',
    )
  })
})

describe('a stand-in for Active Directory', () => {
  test('gives every proxy address, primary groups, disabled users and shared mailboxes', async () => {
    await save('ad.test', {
      preset: 'active-directory',
      domains: ['ad.example'],
      groups: [
        { group: 'Domain Users', type: 3 },
        { group: 'Domain Admins', type: 2 },
      ],
    })
    await sync('ad.test')
    expect(await roster('ad.example')).toEqual([
      'desk@ad.example=4',
      'gone@ad.example=9',
      'old@ad.example=tara@ad.example',
      't.moss@ad.example=tara@ad.example',
      'tara@ad.example=2',
    ])
    expect((await tryLogIn(postern, 'tara@ad.example', LDAP_PASSWORD)).status).toBe(200)
    await slapd.replace('moss, tara', 'userAccountControl', ['514'])
    expect((await tryLogIn(postern, 'tara@ad.example', LDAP_PASSWORD)).status).toBe(401)
  })

  test('that hands out members in ranges is followed to the end', async () => {
    const members = crowd.slice(0, 3200).map(dnOf)
    const ranged = (upTo) => ({
      async search(_, { attributes }) {
        const from = Number(/range=(\d+)/.exec(attributes[0])?.[1] ?? 0)
        const end = from + 1500 < members.length ? from + 1499 : '*'
        const values = from < upTo && { [`member;range=${from}-${end}`]: members.slice(from, from + 1500) }
        return { searchEntries: [{ dn: dnOf('All'), cn: 'All', member: [], ...values }] }
      },
    })
    const settings = { idAttribute: 'objectGUID', mailAttribute: 'mail', aliasAttribute: 'proxyAddresses' }
    expect((await readGroups(ranged(4000), settings))[0].memberDns).toEqual(members)
    await expect(readGroups(ranged(2000), settings)).rejects.toThrow('end too early')
  })

  test('that sends an empty page is asked for the next', async () => {
    const page = (names, cookie) => ({
      status: 0,
      searchEntries: names.map((dn) => ({ toObject: () => ({ dn }) })),
      searchReferences: [],
      controls: [new PagedResultsControl({ value: { size: 0, cookie: Buffer.from(cookie) } })],
    })
    const pages = [page(['a'], 'more'), page([], 'more'), page(['b'], '')]
    const client = Object.assign(new Client({ url: 'ldap://127.0.0.1:1' }), {
      _ensureConnected() {},
      _send: async () => pages.shift(),
    })
    pagePastEmptyPages(client)
    expect((await client.search(BASE, { paged: true })).searchEntries).toEqual([{ dn: 'a' }, { dn: 'b' }])
  })
})

test('10,000 users with a group of 2,000 sync whole, and a line cut in mid-sync deactivates nobody', async () => {
  const users = crowd.map((name) =>
    person(name, { mail: `${name}@big.example`, mailLocalAddress: `x${name}@big.example` }),
  )
  const big = await startSlapd(postern.folder, [
    ...users,
    group('All', crowd),
    group('Some', crowd.slice(0, 2000)),
  ])
  const counts = () =>
    postern.sql(
      `SELECT type, count(*)::int, count(aliases)::int AS aliases FROM accounts LEFT JOIN aliases ON id = "accountId" WHERE accounts.address LIKE '%@big.example' GROUP BY 1 ORDER BY 1`,
    )
  const whole = [
    { type: 2, count: 2000, aliases: 2000 },
    { type: 3, count: 8000, aliases: 8000 },
  ]
  const settings = {
    ...big.settings,
    domains: ['big.example'],
    groups: [
      { group: 'All', type: 3 },
      { group: 'Some', type: 2 },
    ],
  }
  try {
    await save('big.test', settings)
    await sync('big.test')
    expect(await counts()).toEqual(whole)
    await save('big.test', { ...settings, servers: [await big.cutAfter(500_000)] })
    await expect(sync('big.test', 'force')).rejects.toThrow('could not be read')
    await save('big.test', { ...settings, groups: settings.groups.slice(1) })
    expect((await sync('big.test')).objection).toBe('It would make 8000 of 10000 accounts inactive.')
    expect(await counts()).toEqual(whole)
  } finally {
    await big.stop()
  }
})

describe('the files', () => {
  const LDAP_CONF = `north.test:Admins=1
north.test:Inner=2
north.test:Sales=2
north.test:Staff=5
@north.example=north.test
@south.example=south.test
@twin.example=@north.example
orders=kai@north.example
help@north.example=kai@north.example
`

  test('a directory that is removed leaves its accounts', async () => {
    const before = await roster('example.org')
    for (const { name } of await postern.json('ldap', 'list')) await postern.run('ldap', 'remove', name)
    expect(await roster('example.org')).toEqual(before)
    expect((await tryLogIn(postern, 'lena@example.org', LDAP_PASSWORD)).status).toBe(401)
  })

  test('ldap.conf gives its accounts and aliases, and a warning for a directory without a group', async () => {
    const { stdout, stderr } = await postern.attempt(['import', postern.file('ldap.conf', LDAP_CONF)])
    expect(stdout + stderr).toContain('south.test has no group, so it gives no accounts')
    expect(
      (await postern.run('export', 'ldap')).split('\n').filter((line) => /north|south/.test(line)),
    ).toEqual(LDAP_CONF.trim().split('\n'))
    const connection = [
      '--preset',
      'openldap',
      '--servers',
      slapd.url,
      '--base-dn',
      BASE,
      '--bind-dn',
      READER.bindDn,
      '--ca-file',
      postern.file('ca.pem', slapd.settings.ca),
    ]
    await slapd.replace('kai', 'mail', [])
    await slapd.replace('lena', 'mailLocalAddress', [])
    await postern.pipe(READER.secret, 'ldap', 'set', 'north.test', ...connection, '--password')
    await postern.run('ldap', 'sync', 'north.test')
    const aliases = ['help@north', 'kai@twin', 'orders@north', 'orders@south', 'orders@twin'].map(
      (alias) => `${alias}.example=kai@north.example`,
    )
    expect(await roster('north.example')).toEqual(
      [
        ...aliases,
        'kai@north.example=2',
        'lena@north.example=1',
        'lena@twin.example=lena@north.example',
      ].sort(),
    )
    expect((await sync('south.test')).warnings).toEqual([expect.stringContaining('has no group')])
    expect(await roster('south.example')).toEqual([])
  })

  test.each([
    ['north.test:Staff=7', 'line 1: "7" is not an account type'],
    ['info=kai@nowhere.example', 'line 1: nowhere.example belongs to no directory'],
    ['@north.example=south.test', 'already belongs to the directory north.test'],
  ])('ldap.conf with %s is refused', (line, why) => expect(postern.import('ldap', line)).rejects.toThrow(why))

  test('accounts.conf gives its accounts, and their twins in a secondary domain', async () => {
    await postern.import(
      'accounts',
      '#Two domains\n@one.example=1\n@two.example=@one.example\npia=1\nhello=pia\nraj@one.example=0\nraj@two.example=2\nshop=raj@two.example\n*=8\n',
    )
    expect([...(await roster('one.example')), ...(await roster('two.example'))].sort()).toEqual(
      [
        'pia@one.example=1',
        'pia@two.example=pia@one.example',
        'hello@one.example=pia@one.example',
        'hello@two.example=pia@one.example',
        'raj@one.example=0',
        'raj@two.example=2',
        'shop@one.example=raj@two.example',
        'shop@two.example=raj@two.example',
      ].sort(),
    )
  })
})
