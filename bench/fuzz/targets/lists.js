// Each sort of list, rules included: a line is read, exported and read again, compiled, and asked.
import assert from 'node:assert/strict'
import { exportedLine, parseEntry } from '../../../apps/gateway/src/settings/list-file.ts'
import { readLines, writeLines } from '../../../apps/gateway/src/settings/text-file.ts'
import { sampleLines } from '../../../apps/gateway/test/rig/sample-files.js'
import { catalogue } from '../../../apps/gateway/test/rig/scan.js'

function targetFor(list) {
  const { kind } = list
  const read = (bytes) => readLines('list', bytes).map((line) => parseEntry(list, line))
  function run(bytes) {
    const entries = read(bytes)
    const exported = Buffer.from(writeLines(entries.map(exportedLine)))
    assert.deepEqual(
      assertReadable(() => read(exported)),
      entries,
      'the export reads back as something else',
    )
    const match = kind.compile(entries)
    if (!kind.queryOf) return
    match(kind.queryOf(bytes.toString().slice(0, 1000)))
    assert.deepEqual(match(kind.queryOf('')), [], 'an entry matches nothing at all')
  }
  return { samples: sampleLines(list), run }
}

function assertReadable(read) {
  try {
    return read()
  } catch (error) {
    assert.fail(`the export is refused: ${error.message}`)
  }
}

const oneOfEachSort = new Map([...catalogue.lists.values()].reverse().map((list) => [list.kind, list]))

export const targets = Object.fromEntries(
  [...oneOfEachSort.values()].map((list) => [`list/${list.name}`, targetFor(list)]),
)
