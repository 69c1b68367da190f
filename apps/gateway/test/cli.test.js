import { existsSync } from 'node:fs'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { Postern, startPostern } from './rig/postern.js'
import { GTUBE, letter } from './rig/smtp-client.js'

const ann = ['--user', 'ann@example.org']
let postern

beforeAll(async () => {
  postern = await startPostern()
})
afterAll(() => postern.destroy())

describe('import and export', () => {
  test.each([
    [
      'DomainRelay.conf',
      'B.example = Mail.B.example\na.example=10.0.0.1:2500, [::1]:26\ndefault=10.0.0.2',
      'b.example=mail.b.example:25\na.example=10.0.0.1:2500,[::1]:26\ndefault=10.0.0.2:25\n',
    ],
    [
      'access.conf',
      'ANALYZE 10.1.1.2\nrelay  10.1.1.9 255.255.255.0 # office\nreject 2001:DB8::/32',
      'analyze 10.1.1.2 255.255.255.255\nrelay 10.1.1.0 255.255.255.0\nreject 2001:db8::/32\n',
    ],
    [
      'Friends.MASTER',
      '@B.example\n\nKim <Kim@a.example>\nc.example=trust',
      '*@b.example\nc.example=trust\nkim@a.example\n',
    ],
    [
      'goodwords.txt',
      '# mine\nFinish  LINE = 1000\n\\#1 team\nrace*=5',
      '\\#1 team\nfinish line=1000\nrace*=5\n',
    ],
  ])('%s is known by its name, and exports normalised', async (name, text, normalised) => {
    const kind = name.toLowerCase().split('.')[0]
    await postern.run('import', postern.file(name, text))
    expect(await postern.run('export', kind)).toBe(normalised)
    await postern.import(kind, normalised, '--replace')
    expect(await postern.run('export', kind)).toBe(normalised)
    await expect(postern.import(kind, '', '--replace')).rejects.toThrow('is empty')
    await postern.import(kind, '# nothing', '--replace')
    expect(await postern.run('export', kind)).toBe('')
  })

  test.each([
    ['accounts', 'new=2\nbroken', 'expected address=type'],
    ['domainrelay', 'a.example=host\nb.example=host:99999', 'not a port'],
    ['access', 'reject 10.0.0.1\nrelay 10.0.0.0 255.0.255.0', 'not a mask'],
    ['access', 'reject 10.0.0.1\nrelay 0.0.0.0/0', 'open relay'],
    ['spammers', 'a.example\n*', 'would match everyone'],
    ['badwords', 'fine=5\nnot fine=lots', 'not a whole number'],
  ])('a fault in %s names its line and changes nothing', async (kind, text, cause) => {
    const before = await postern.run('export', kind)
    await expect(postern.run('import', postern.file('bad.txt', text), '--as', kind)).rejects.toThrow(
      new RegExp(`bad.txt, line 2: .*${cause}`),
    )
    expect(await postern.run('export', kind)).toBe(before)
  })

  test('--replace makes a missing account inactive and keeps its jail', async () => {
    await postern.send({ to: 'bob@example.org', body: GTUBE })
    await postern.import('accounts', '@example.org=1\nmaster=1\nann=2', '--replace')
    expect(await postern.run('export', 'accounts')).toContain('bob@example.org=9')
    expect(await postern.jail('bob@example.org')).toHaveLength(1)
  })
})

describe('settings', () => {
  test('come from the lowest layer that has them', async () => {
    const inForce = async () =>
      (await postern.json('settings', 'list', ...ann)).find((row) => row.key === 'score.spam')
    expect(await inForce()).toMatchObject({ value: 190, layer: 'shipped' })
    for (const [value, layer, flags] of [
      [300, 'installation', ['--installation']],
      [250, 'tenant', []],
      [-5, 'user', ann],
    ]) {
      await postern.set('score.spam', value, ...flags)
      expect(await inForce()).toMatchObject({ value, layer })
    }
    await postern.run('settings', 'reset', 'score.spam', ...ann)
    expect(await postern.run('settings', 'get', 'score.spam', ...ann)).toBe('250\n')
  })

  test.each([
    [['score.spam', '"high"'], 'expected number'],
    [['score.spam', 'high'], 'is not JSON'],
    [['score.spma', '1'], 'Try score.spam'],
    [['badwords.points', '{"nonsense": 1}'], 'nonsense'],
    [['smtp.banner', 'mine', ...ann], 'whole installation'],
    [['score.spam', '1', '--user', 'nobody@example.org'], 'no account'],
    [['score.spam', '1', '--tenant', 'nowhere'], 'no tenant'],
  ])('set %j is refused', async (args, cause) => {
    await expect(postern.run('settings', 'set', ...args)).rejects.toThrow(cause)
  })

  test('a removed inherited entry stays removed, for that user alone', async () => {
    const file = postern.file('pest.eml', letter({ headers: { From: 'pest@pests.example' } }))
    await postern.run('list', 'add', 'spammers', 'pests.example')
    await postern.run('list', 'remove', 'spammers', 'PESTS.example', ...ann)
    await postern.import('spammers', 'pests.example\nmore.example', '--replace')
    expect((await postern.json('scan', file, ...ann)).verdict).toBe('good')
    expect((await postern.json('scan', file, '--user', 'master@example.org')).verdict).toBe('spam')
    expect(await postern.json('list', 'show', 'spammers', ...ann)).toEqual([
      { key: 'more.example', value: '', layer: 'tenant' },
    ])
  })
})

test('scan and evaluate need no database', async () => {
  const bare = new Postern()
  onTestFinished(() => bare.destroy())
  bare.file(
    'good.eml',
    letter({
      subject: '=?utf-8?q?Caf=C3=A9?=',
      body: 'MTIz',
      headers: { 'Content-Type': 'image/png; name=a.png', 'Content-Transfer-Encoding': 'base64' },
    }),
  )
  bare.file('bad one.eml', letter({ body: GTUBE }))
  const scanned = await bare.attempt(['scan', 'good.eml', 'missing.eml', 'bad one.eml', '--json'])
  expect(scanned).toMatchObject({
    code: 1,
    stderr: 'postern: Cannot read missing.eml: there is no such file\n',
  })
  expect(
    scanned.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    {
      file: 'good.eml',
      verdict: 'good',
      subject: 'Café',
      attachments: [{ name: 'a.png', type: 'image/png', size: 3 }],
    },
    {
      file: 'bad one.eml',
      verdict: 'spam',
      score: 1000,
      findings: [{ analyzer: 'gtube', code: 'gtube', points: 1000 }],
    },
  ])
  const evaluated = await bare.attempt([
    'evaluate',
    bare.file('index', 'ham good.eml\nham bad one.eml\nspam good.eml\n'),
    '--train',
    '1',
  ])
  expect(evaluated.stdout).toMatch(/^ham\tspam\t1000\tbad one.eml\nspam\tham\t\d+\tgood.eml\n$/)
  expect(evaluated.stderr).toMatch(/^postern: \d+ messages\/s\n$/)
  expect(existsSync(bare.env.POSTERN_DATA_DIR)).toBe(false)
})

test('every command has help', async () => {
  const commands = [...(await postern.run('--help')).matchAll(/^ {2}(?!help)(\w+) /gm)].map(
    (match) => match[1],
  )
  expect(commands).toEqual(
    expect.arrayContaining([
      'serve',
      'import',
      'export',
      'passwd',
      'settings',
      'jail',
      'queue',
      'scan',
      'evaluate',
      'tenant',
    ]),
  )
  for (const command of commands)
    expect(await postern.run(command, '--help')).toContain(`Usage: postern ${command}`)
})

test('a command in a process of its own ends by itself, with its exit code', async () => {
  postern.isCold = true
  onTestFinished(() => {
    postern.isCold = false
  })
  expect(await postern.jail('ann@example.org')).toBeInstanceOf(Array)
  expect(await postern.attempt(['jail', 'show', 'none'])).toMatchObject({ code: 1, stdout: '' })
})
