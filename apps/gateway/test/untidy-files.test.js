import { emptyModel } from '@postern/analyzers'
import fc from 'fast-check'
import iconv from 'iconv-lite'
import { describe, expect, test } from 'vitest'
import { toTerminalJson } from '../src/cli/terminal.ts'
import { formatModel, parseModel } from '../src/learning/model-file.ts'
import { applyWordTable, formatWordTable } from '../src/learning/word-table.ts'
import { decodeFile, toUtf8 } from '../src/settings/file-encoding.ts'
import { exportedLine, parseEntry } from '../src/settings/list-file.ts'
import { LONGEST_LINE, readLines, writeLines } from '../src/settings/text-file.ts'
import { SAMPLE_WORDS, sampleLines } from './rig/sample-files.js'
import { catalogue } from './rig/scan.js'

const SEEDED = { seed: 1, numRuns: 60 }
const linesOf = (content) => readLines('file', Buffer.from(content))
const awkward = fc.string({
  unit: fc.constantFrom(...'aZ9 #\\=;,"\'*+-@é\u0301\u00a0\u200b\t\x1b漢'),
  maxLength: 6,
})

describe('encodings', () => {
  test.each(['Größe; à côté', 'ação, päätös', '“l’été” – 5 €', '«É» ¿Qué?'])(
    '%s is read as Windows-1252',
    (text) => {
      expect(decodeFile('file', iconv.encode(text, 'windows-1252'))).toBe(text)
    },
  )

  test.each([
    ['gbk', '发票'],
    ['gbk', '买'],
    ['big5', '發票'],
    ['shift_jis', '請求書'],
    ['euc-kr', '대출'],
    ['windows-1251', 'да'],
    ['windows-1250', 'płatność'],
    ['cp850', 'café'],
  ])('%s (%s) is refused, unless it is named', (encoding, word) => {
    const bytes = iconv.encode(`one\n${word}=5`, encoding)
    expect(() => decodeFile('file', bytes)).toThrow('file, line 2: ')
    expect(decodeFile('file', toUtf8(bytes, encoding))).toBe(`one\n${word}=5`)
  })

  test('a stray byte in UTF-8 is named by its line', () => {
    const bytes = Buffer.concat([Buffer.from('café\ntwo\nth'), Buffer.of(0xe9)])
    expect(() => decodeFile('file', bytes)).toThrow('line 3: this line is not UTF-8')
  })

  test('padding does not make a short file UTF-16', () => {
    expect(decodeFile('file', Buffer.from('casino\r\n\0\0\0\0'))).toBe('casino')
  })
})

test('a line may be long, but not endless', () => {
  expect(linesOf('a'.repeat(LONGEST_LINE))).toHaveLength(1)
  expect(() => linesOf('a'.repeat(LONGEST_LINE + 1))).toThrow('line 1: a line has at most')
})

describe.each([...catalogue.lists.values()])('the list $name', (list) => {
  const read = (text) => linesOf(text).map((line) => parseEntry(list, line))

  test('has no entry for a blank line', () => {
    expect(read('\n \n\t\r\n\u00a0\n\u200b\n\ufeff\n')).toEqual([])
  })

  test('reads its export back as it was', () => {
    const line = fc.tuple(fc.constantFrom(...sampleLines(list)), fc.nat(12), awkward)
    const survives = ([sample, at, piece]) => {
      let entries
      try {
        entries = read(sample.slice(0, at) + piece + sample.slice(at))
      } catch {
        fc.pre(false)
      }
      expect(read(writeLines(entries.map(exportedLine)))).toEqual(entries)
    }
    fc.assert(fc.property(line, survives), { ...SEEDED, numRuns: 20 })
  })
})

test('a rule keeps the invisible characters that it looks for, and a phrase its backslash', () => {
  for (const [name, text] of [
    ['rules', 'a={"when":{"field":"body","regex":"\\u200b\\u00a0e\\u0301"},"points":1}'],
    ['badwords', '\\\\#1 offer'],
  ]) {
    const list = catalogue.lists.get(name)
    const entry = parseEntry(list, linesOf(text)[0])
    expect(parseEntry(list, linesOf(writeLines([exportedLine(entry)]))[0])).toEqual(entry)
  }
})

test.each([
  ['casino\t50', 'could be points or part of the phrase'],
  ['-----', 'only punctuation'],
])('the phrase %j is ambiguous', (text, cause) => {
  expect(() => parseEntry(catalogue.lists.get('badwords'), linesOf(text)[0])).toThrow(cause)
})

describe('a model', () => {
  function read(text, model = emptyModel('personal')) {
    applyWordTable(model, linesOf(text), 9)
    return model
  }

  test('is the same after its export is imported, as CSV or as JSON', () => {
    const amount = fc.nat(9000).map((quarters) => quarters / 4)
    const count = fc.record({ good: amount, spam: amount, day: fc.nat(5) }, { noNullPrototype: true })
    const words = fc.array(fc.tuple(fc.oneof(awkward, fc.constant('total')), count))
    const survives = (entries, good, spam) => {
      const model = { ...emptyModel('personal'), words: new Map(entries), totals: { good, spam } }
      const json = formatModel(model)
      const table = formatWordTable(model, { unknownProbability: 0.5, goodBias: 1 }).join('\n')
      expect(table).not.toMatch(/^"?[=+\-@\s]|[^\P{Cc}\n]/mu)
      expect(formatModel(read(table, parseModel(json, 'personal'))) === json).toBe(true)
    }
    fc.assert(fc.property(words, amount, amount, survives), { ...SEEDED, numRuns: 25 })
  })

  test('may have the word "total"', () => {
    expect(read(SAMPLE_WORDS).words.get('total')).toMatchObject({ good: 2, spam: 2 })
  })

  test.each([
    [`${SAMPLE_WORDS}Total,,125,150.75`, 'line 6: "Total" could be a word or the sheet’s sum'],
    [`${SAMPLE_WORDS}Sum,0.9,125,150.75`, 'line 6: "Sum" could be'],
    [`${SAMPLE_WORDS}Café,0.5,1,1`, 'line 6: "café" has other numbers'],
    ['word;probability;good;spam\na;;1.200;3', 'ambiguous'],
  ])('refuses %j', (text, cause) => {
    expect(() => read(text)).toThrow(cause)
  })
})

test('JSON for a terminal has no character that could steer it', () => {
  const text = 'a\x1b\x9b\u202e'
  expect(toTerminalJson(text)).toMatch(/^[ -~]+$/)
  expect(JSON.parse(toTerminalJson(text))).toBe(text)
})
