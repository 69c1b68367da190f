import iconv from 'iconv-lite'
import { describe, expect, test } from 'vitest'
import { applyAccountsFile, emptyRoster, formatAccountsFile } from '../src/accounts/accounts-file.ts'
import { readLines } from '../src/settings/text-file.ts'

const ACCOUNTS = `# Two domains
@one.example=1
@two.example=@one.example
rené=1
info=rené
kim@one.example=0
kim@two.example=2:R
sales=kim@two.example
*=8
`
const EXPECTED = [
  '@one.example=1',
  '@two.example=@one.example',
  'kim@one.example=0',
  'kim@two.example=2:R',
  'rené@one.example=1',
  'info@one.example=rené@one.example',
  'info@two.example=rené@one.example',
  'rené@two.example=rené@one.example',
  'sales@one.example=kim@two.example',
  'sales@two.example=kim@two.example',
  '*=8',
]

function read(bytes) {
  const roster = emptyRoster()
  applyAccountsFile(
    roster,
    readLines('accounts.conf', Buffer.from(bytes)),
    (domain) => domain === 'taken.example',
  )
  return formatAccountsFile(roster)
}

describe('accounts.conf', () => {
  test.each([
    ['as it is', ACCOUNTS],
    ['as exported', EXPECTED.join('\n')],
    ['in capitals', ACCOUNTS.toUpperCase()],
    ['with spaces and blank lines', ACCOUNTS.replaceAll('=', ' \t= ').replaceAll('\n', '  \n\n ')],
    ['with CRLF and a byte-order mark', `\ufeff${ACCOUNTS.replaceAll('\n', '\r\n')}`],
    ['with CR alone', ACCOUNTS.replaceAll('\n', '\r')],
    ['with decomposed accents', ACCOUNTS.normalize('NFD')],
    ['in UTF-16', iconv.encode(ACCOUNTS, 'utf-16')],
    ['in big-endian UTF-16 without a mark', iconv.encode(ACCOUNTS, 'utf-16be')],
    ['in Windows-1252', iconv.encode(ACCOUNTS, 'windows-1252')],
  ])('reads the same %s', (_name, bytes) => {
    expect(read(bytes)).toEqual(EXPECTED)
  })

  test('lets a full address override what a bare name gave it', () => {
    const lines = read('@one.example=1\n@two.example=@one.example\nkim=2\nkim@two.example=3')
    expect(lines.slice(2)).toEqual(['kim@one.example=2', 'kim@two.example=3'])
  })

  test.each([
    ['kim=2', 'line 1: "kim" has no domain'],
    ['@one.example=1\n\nkim=7', 'line 3: 7 is not an account type'],
    ['@one.example=1\nsales=kim', 'line 2: there is no account kim@one.example'],
    ['@two.example=@one.example', 'line 1: one.example is not a primary domain'],
    ['@one.example=1\nkim', 'line 2: expected address=type'],
    ['@one.example=1\nkim lee=2', 'line 2: "kim lee" is not an address'],
    [
      '@one.example=1\nkim=2\nKIM=1',
      'line 3: kim@one.example was set to something else at accounts.conf, line 2',
    ],
    ['@one.example=1\nkim=2\nlee=2\nkim@one.example=lee', 'line 4: kim@one.example is an account'],
    ['kim@taken.example=2', 'line 1: the domain taken.example belongs to another tenant'],
    ['*=2', 'line 1: *= takes 0'],
    ['\x89PNG\x01\x02 data', 'line 1: this is not text'],
  ])('names the line and the cause for %j', (text, fault) => {
    expect(() => read(text)).toThrow(`accounts.conf, ${fault}`)
  })
})
