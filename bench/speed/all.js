// `npm run bench -- [PART…] [--index FILE]`. Linux only; the peers need root. Fails if a target is missed.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { readIndex, writeSpamAssassinIndex } from '../corpus-index.js'
import { backlogGrowth, jailGrowth, recipientGrowth } from './growth.js'
import { scanGrowth } from './growth-of-scans.js'
import { jailQueries } from './jail.js'
import { memory } from './memory.js'
import { relaying, sizing } from './relaying.js'
import { scanning } from './scanning.js'

const PARTS = {
  scan: scanning,
  relay: relaying,
  sizing,
  jail: jailQueries,
  memory,
  'growth-scan': scanGrowth,
  'growth-recipients': recipientGrowth,
  'growth-jail': jailGrowth,
  'growth-backlog': backlogGrowth,
}

const { values, positionals } = parseArgs({ options: { index: { type: 'string' } }, allowPositionals: true })
const unknown = positionals.find((name) => !Object.hasOwn(PARTS, name))
if (unknown) throw new Error(`There is no part "${unknown}". The parts: ${Object.keys(PARTS).join(', ')}`)

const folder = mkdtempSync(join(tmpdir(), 'postern-bench-'))
try {
  const index = values.index ?? writeSpamAssassinIndex(folder)
  const corpus = { index, messages: readIndex(index) }
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    const rows = await PARTS[name](corpus)
    console.log(name)
    console.table(Object.fromEntries(rows.map(({ figure, ...columns }) => [figure, columns])))
    if (rows.some((row) => row.met === false)) process.exitCode = 1
  }
} finally {
  rmSync(folder, { recursive: true })
}
