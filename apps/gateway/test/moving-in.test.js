import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { anyFiles } from './rig/any-files.js'
import { logIn } from './rig/api.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'
import { sampleLines } from './rig/sample-files.js'
import { catalogue } from './rig/scan.js'

let postern, master, second, ann, bob
beforeAll(async () => {
  postern = await startPostern({
    accounts: ACCOUNTS.replace('\n', '\n@example.com=@example.org\n').concat('second=1\n'),
  })
  ;[master, second, ann, bob] = await Promise.all(
    ['master', 'second', 'ann', 'bob'].map((name) => logIn(postern, `${name}@example.org`)),
  )
})
afterAll(() => postern.destroy())

const send = (name, content, query = '', call = master) =>
  call('POST', `/files?name=${name}${query}`, Buffer.from(content))
async function bring(...args) {
  const { status, body } = await send(...args)
  expect([status, body.error]).toEqual([200, undefined])
  return body
}
const exported = async (kind) => (await master.ok('GET', `/files/${kind}`)).split('\n').filter(Boolean)
const ignoredOf = ({ ignored }) => ignored.map(({ text, why }) => `${text}: ${why}`)

const STORED = `SELECT row FROM (${[
  'domains',
  'accounts',
  'aliases',
  'settings',
  'list_entries',
  'routes',
  'access_rules',
  'ldap_directories',
  'login_servers',
]
  .map((table) => `SELECT to_jsonb(each) - 'syncedAt' - 'position' AS row FROM ${table} each`)
  .join(' UNION ALL ')}) rows ORDER BY 1`

describe('restrictions', () => {
  async function outcomeFor(name) {
    const { id } = await postern.send({ to: `${name}@example.org` })
    return (await postern.sql('SELECT threshold, verdict FROM recipients WHERE "messageId" = $1', [id]))[0]
  }

  test('a lock refuses changes and sets the user’s own aside, but never a master’s', async () => {
    const own = { set: { 'score.spam': 500 }, lists: { spammers: { add: ['example.net'] } } }
    for (const call of [ann, bob, second]) await call.ok('PATCH', '/layers/me', own)
    await master.ok('PATCH', '/restrictions', { score: true, spammers: true })
    await postern.run('restrictions', 'unlock', 'score', '--user', 'bob@example.org')

    expect(await outcomeFor('ann')).toEqual({ threshold: 190, verdict: 'good' })
    expect(await outcomeFor('bob')).toEqual({ threshold: 500, verdict: 'good' })
    expect(await outcomeFor('second')).toEqual({ threshold: 500, verdict: 'spam' })
    const refused = await Promise.all([
      ann('PATCH', '/layers/me', { set: own.set }),
      ann('PATCH', '/layers/me', { reset: ['score.spam'] }),
      ann('PATCH', '/layers/me', { lists: own.lists }),
      ann('POST', '/layers/me/lists/spammers/file', Buffer.from('kim@example.net')),
      ann('PATCH', '/restrictions/users/ann@example.org', { score: false }),
    ])
    expect(refused.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403])
    expect((await ann('PATCH', '/layers/me', { set: { locks: { score: false } } })).status).toBe(400)
    expect(
      (await master('PATCH', '/restrictions/users/second@example.org', { score: true })).body.error,
    ).toMatch(/is a master/)
  })

  test('what a user had set comes back when the lock is lifted', async () => {
    await master.ok('PATCH', '/restrictions', { score: false, spammers: false })
    expect(await outcomeFor('ann')).toEqual({ threshold: 500, verdict: 'spam' })
  })

  test('a master who becomes a user is restricted at once', async () => {
    await master.ok('PATCH', '/restrictions', { score: true })
    const isLocked = async () =>
      (await master.ok('GET', '/layers/users/second@example.org/sections/score')).isLocked
    expect(await isLocked()).toBe(false)
    await bring('accounts.conf', 'second=2')
    expect(await isLocked()).toBe(true)
    await bring('accounts.conf', 'second=1')
    second = await logIn(postern, 'second@example.org')
  })

  test('Restrictions.INI is imported and exported', async () => {
    const file =
      '[General]\r\nAllowUserToggle=1 ;yes\r\n[DEFAULT]\r\nBlackLists = 0\r\nSundial=0\r\n; note\r\n[Ann@example.com]\r\nBayesian=0\r\nBlacklists=1\r\n[master]\r\nScore=0\r\n[nobody@example.org]\r\nScore=0\r\n'
    expect(ignoredOf(await bring('Restrictions.INI', file, '&replace=true'))).toEqual([
      expect.stringMatching(/no settings named Sundial/),
      expect.stringMatching(/is a master/),
      expect.stringMatching(/no account nobody/),
    ])
    const lines = await exported('restrictions')
    expect(lines).toEqual([
      '[General]',
      'AllowUserToggle=1',
      '[Default]',
      'Blacklists=0',
      '[ann@example.org]',
      'Bayesian=0',
      'Blacklists=1',
    ])
    expect(await bring('Restrictions.INI', lines.join('\n'), '&replace=true')).toMatchObject({
      added: [],
      removed: [],
    })
    expect((await ann('DELETE', '/layers/me/model')).status).toBe(403)
    const inForce = await postern.json('restrictions', 'list', '--user', 'ann@example.org')
    expect(inForce.filter(({ locked }) => locked).map(({ section }) => section)).toEqual(['bayes'])
  })
})

describe('a table of accounts', () => {
  const TABLE = [
    'Staff list;;;;',
    'Name;E-mail;Type;ProxyAddresses;Password',
    '"Müller; Jo";JO@example.org;;"SMTP:jo@example.org;smtp:sales@example.org;X500:/o=Org/cn=jo;smtp:jo@cloud.example";hunter2',
    ';;;;',
    '"Two\nlines";cy@example.org;No login;;',
    'Boss;master@example.org;;;',
    'Guest;guest@elsewhere.example;2;;',
  ].join('\r\n')

  test('the preview shows what would change and what is ignored, and changes nothing', async () => {
    const before = await exported('accounts')
    const report = await postern.json(
      'import',
      postern.file('staff.csv', Buffer.from(TABLE, 'latin1')),
      '--preview',
    )
    expect(report.added).toEqual([
      'cy@example.org=4',
      'jo@example.org=2',
      'cy@example.com=cy@example.org',
      'jo@example.com=jo@example.org',
      'sales@example.com=jo@example.org',
      'sales@example.org=jo@example.org',
    ])
    expect(report.removed).toEqual([])
    expect(report.ignored.map(({ text }) => text)).toEqual(
      ['Staff list', 'The column Name', 'The column Password', 'guest@elsewhere.example'].toSpliced(
        3,
        0,
        'X500:/o=Org/cn=jo',
        'smtp:jo@cloud.example',
      ),
    )
    expect(JSON.stringify(report)).not.toContain('hunter2')
    expect(await exported('accounts')).toEqual(before)
  })

  test('the import makes accounts that get mail', async () => {
    await bring(
      'export.txt',
      Buffer.from(
        `\ufeff${TABLE.replaceAll('Name;E-mail;Type;ProxyAddresses;', 'Name;Email;Type;Aliases;')}`,
        'utf16le',
      ),
      '&as=accounts',
    )
    expect((await postern.send({ to: 'sales@example.com' })).reply).toMatch(/^250/)
  })

  test.each([
    ['Email,Type\nnew@example.org,2\nlee@example.org,7', /line 3: "7" is not an account type/],
    ['Email\nnew@example.org\nlee at example.org', /line 3: .* is not an address/],
    ['new@example.org,1', /needs a header/],
    ['Email,Aliases\nnew@example.org,a@example.org,b@example.org', /more cells than the header/],
    ['PK\x03\x04', /Save the sheet as CSV/],
  ])('a fault imports nothing: %j', async (text, cause) => {
    expect((await send('staff.csv', text)).body.error).toMatch(cause)
    expect(await exported('accounts')).not.toContain('new@example.org=2')
  })

  test('replacing keeps the domains, and only makes the missing inactive', async () => {
    const report = await bring(
      'staff.csv',
      'master@example.org\nann@example.org',
      '&replace=true&preview=true',
    )
    expect(report.added).toContain('bob@example.org=9')
    expect(report.removed.filter((line) => /^(@|master|ann)/.test(line))).toEqual([])
  })
})

describe('older files', () => {
  test('Score.MASTER sets the thresholds, all or none', async () => {
    expect((await send('Score.MASTER', '[General]\nSpamScore=200\nTrashScore=10.200')).body.error).toMatch(
      /line 3: .*digits only/,
    )
    expect(await exported('score')).toEqual([])
    await bring('Score.MASTER', '[General]\nDeleteAfter=14\nspamscore = 210 ;ours\n')
    expect(await exported('score')).toEqual(['[General]', 'DeleteAfter=14', 'SpamScore=210'])
  })

  test('the server’s INI applies what still has a meaning, and only an operator’s reaches the installation', async () => {
    const file =
      '[General]\nLoadAndKeep=0\nSMTPTag=Our gate\nAliasRCPTTO=0\nLearnHost=127.0.0.1\nLearnPort=2526\nLearnUserType=3\nPassword=hunter2\n'
    expect(ignoredOf(await bring('SpamSleuthServer.INI', file, '', second))).toEqual([
      expect.stringMatching(/^LoadAndKeep: .*on demand/),
      expect.stringMatching(/smtp.banner is set for the whole installation/),
      'Password: Postern has no such setting.',
    ])
    await bring('SpamSleuthServer.INI', file)
    expect(await exported('server')).toEqual([
      '[General]',
      'AliasRCPTTO=0',
      'LearnHost=127.0.0.1:2526',
      'LearnUserType=3',
      'SMTPTag=Our gate',
    ])
  })

  test.each([
    ['.nobounce', 'friends'],
    ['.alwaysblock', 'spammers'],
    ['.legitlists', 'mailinglists'],
    ['.myemail', 'myaddresses'],
  ])('%s fills %s, and reports what is no entry', async (name, list) => {
    const report = await bring(
      name,
      'Kim@One.example\n\nsome words\ntwo.example\n',
      '&user=master@example.org',
    )
    expect(report.ignored).toMatchObject([{ place: `${name}, line 3`, text: 'some words' }])
    expect(await exported(`${list}?user=master@example.org`)).toEqual(['kim@one.example', 'two.example'])
  })

  test('a .MASTER list may have headings and comments', async () => {
    expect((await bring('GoodWords.MASTER', '[GoodWords]\n; ours\nquince=40\n')).added).toEqual(['quince=40'])
  })

  test('.localhostfile and the access list are the operator’s', async () => {
    for (const name of ['.localhostfile', 'access.conf'])
      expect((await send(name, '# none', '', second)).status).toBe(403)
    expect((await bring('.localhostfile', 'MX.example.org\n127.0.0.5\n', '&preview=true')).added).toEqual([
      '127.0.0.5',
      'mx.example.org',
    ])
  })

  test('a list saved by a spreadsheet gives its entries and their points', async () => {
    const sheet = 'Our words;;\nPoints;Phrase;Note\n50,0;"déjà; vu";ours\n;;\n;medlar;\n'
    const { added, summary } = await bring('goodwords.csv', Buffer.from(sheet, 'latin1'), '&preview=true')
    expect([added, summary]).toEqual([
      ['déjà; vu=50', 'medlar'],
      expect.stringContaining('read as Windows-1252'),
    ])
    expect((await send('goodwords.csv', 'medlar,5\nTotal,5')).body.error).toMatch(/line 2: .*sheet’s sum/)
  })

  test.each([
    [500, undefined],
    [501, expect.stringContaining('groups')],
  ])('ldap.conf with %i groups', async (length, error) => {
    const lines = Array.from({ length }, (_, number) => `corp.local:Team #${number}=2`)
    expect((await send('ldap.conf', lines.join('\n'), '&preview=true')).body.error).toEqual(error)
  })

  test('exporting every kind, and importing it in place of what is there, changes nothing', async () => {
    await postern.run('ldap', 'set', 'bare.local', '--servers', '127.0.0.1:1')
    const { kinds } = await master.ok('GET', '/files')
    const lists = kinds.flatMap(({ name, isExportable }) => (isExportable && catalogue.lists.get(name)) || [])
    for (const list of lists) await bring(list.name, sampleLines(list).slice(0, 3).join('\n'))
    const survives = async (files) => {
      for (const [name, lines] of Object.entries(files)) await bring(name, lines.join('\n'))
      const before = await postern.sql(STORED)
      for (const name of [...Object.keys(files), ...lists.splice(0).map((list) => list.name)])
        await bring(name, `# all\n${(await exported(name)).join('\n')}`, '&replace=true')
      expect(await postern.sql(STORED)).toEqual(before)
    }
    await fc.assert(fc.asyncProperty(anyFiles, survives), { seed: 1, numRuns: 4, endOnFailure: true })
  })

  test('among several tenants, a file changes nothing outside its own', async () => {
    await postern.run('tenant', 'add', 'other')
    const report = await bring('SpamSleuthServer.INI', 'SMTPTag=Another')
    expect([report.summary, report.counts.ignored]).toEqual(['0 settings', 1])
    expect((await send('domainrelay.conf', 'default=127.0.0.77:25', '', second)).body.error).toMatch(
      /operator allows/,
    )
    expect((await send('accounts.conf', '@new.example=1', '', second)).body.error).toMatch(/prove the domain/)
  })
})
