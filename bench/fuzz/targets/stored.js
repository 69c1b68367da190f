// Files that Postern writes and reads back, and mailboxes to learn from.
import { createHash } from 'node:crypto'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'
import { emptyModel, share } from '@postern/analyzers'
import { openBackup } from '../../../apps/gateway/src/backup/restore.ts'
import { formatModel, parseModel } from '../../../apps/gateway/src/learning/model-file.ts'
import { uploadedSource } from '../../../apps/gateway/src/learning/sources.ts'
import { applyWordTable } from '../../../apps/gateway/src/learning/word-table.ts'
import { readLines } from '../../../apps/gateway/src/settings/text-file.ts'
import { SAMPLE_WORDS } from '../../../apps/gateway/test/rig/sample-files.js'

const { weights, ...MODEL } = JSON.parse(formatModel(emptyModel('personal')))
const FIRST_LINE = Buffer.from('Postern backup 1\n')
const MANIFEST = {
  version: '1',
  madeAt: '2026-01-05T10:00:00Z',
  migrations: [],
  tables: [],
  sequences: [],
  keys: {},
}

function section(text) {
  const length = Buffer.alloc(4)
  length.writeUInt32BE(text.length)
  return Buffer.concat([length, Buffer.from(text), Buffer.alloc(4)])
}

const SECTIONS = Buffer.concat([section(JSON.stringify(MANIFEST)), section('1\ta\n')])

function withChecksum(stream) {
  const content = Buffer.concat([FIRST_LINE, stream])
  return Buffer.concat([content, createHash('sha256').update(content).digest()])
}

async function readBackup(bytes) {
  const file = {
    stat: async () => ({ size: bytes.length }),
    read: async (into, at, length, from) => ({
      bytesRead: bytes.subarray(from, from + length).copy(into, at),
    }),
  }
  await buffer((await openBackup(file, 'The backup')).nextSection())
}

function readWords(bytes) {
  const model = emptyModel('personal')
  applyWordTable(model, readLines('words.csv', bytes), 0)
  parseModel(formatModel(model), 'personal')
}

export const targets = {
  'backup/file': { samples: [withChecksum(gzipSync(SECTIONS))], run: readBackup },
  // The checksum would stop every change, so these two get a right one.
  'backup/stream': { samples: [gzipSync(SECTIONS)], run: (bytes) => readBackup(withChecksum(bytes)) },
  'backup/sections': { samples: [SECTIONS], run: (bytes) => readBackup(withChecksum(gzipSync(bytes))) },
  'model/json': {
    // The weights are put in afterwards, or nearly every change would land in them.
    samples: [JSON.stringify({ ...MODEL, words: [['café', 1, 2.5, 20_000]], weights: 'W' })],
    run: (bytes) => share(parseModel(bytes.toString().replace('"W', `"${weights}`), 'personal')),
  },
  'model/csv': { samples: [SAMPLE_WORDS, 'Word;Probability\n"a;b";12,5%\n'], run: readWords },
  'model/mbox': {
    samples: ['From a Mon Jan  5 10:00:00 2026\nSubject: a\n\n>From b\n\nFrom c 10:00\nTo: d\n\ne\n'],
    run: uploadedSource,
  },
}
