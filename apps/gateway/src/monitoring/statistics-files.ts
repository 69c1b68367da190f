import { mkdir, open, readdir, rm, stat } from 'node:fs/promises'
import { join } from 'node:path'
import type { SettingsOf } from '@postern/analyzers'
import type { StatisticsFile } from '@postern/shared'
import type { Environment } from '../environment.ts'
import { codeOf } from '../errors.ts'
import type { Services } from '../services.ts'
import type { Answered } from './activity.ts'
import type { logsSection } from './sections.ts'
import { FORMATS, stemOf } from './statistics-lines.ts'

type Settings = SettingsOf<typeof logsSection.settings>

export interface StatisticsWriter {
  prune(): Promise<void>
  close(): Promise<void>
}

const FILE_NAME = /^(?:ex|ss)(\d\d)(\d\d)(\d\d)\.log$/
const FLUSH_MS = 1000
const MOST_UNWRITTEN = 50_000
const DAY_MS = 86_400_000

export const statisticsFolder = ({ statisticsDir, dataDir }: Environment): string =>
  statisticsDir ?? join(dataDir, 'statistics')

/** Newest first. Other files in the folder are not Postern's. */
export async function listStatisticsFiles(environment: Environment): Promise<StatisticsFile[]> {
  const folder = statisticsFolder(environment)
  const names = await readdir(folder).catch((error) =>
    codeOf(error) === 'ENOENT' ? [] : Promise.reject(error),
  )
  const files = names
    .filter((name) => FILE_NAME.test(name))
    .map(async (name) => ({
      name,
      day: name.replace(FILE_NAME, '20$1-$2-$3'),
      size: (await stat(join(folder, name))).size,
    }))
  return (await Promise.all(files)).sort((a, b) => b.day.localeCompare(a.day))
}

async function append(path: string, header: string, lines: readonly string[]): Promise<void> {
  const file = await open(path, 'a', 0o640)
  try {
    await file.appendFile(`${(await file.stat()).size === 0 ? header : ''}${lines.join('\n')}\n`)
  } finally {
    await file.close()
  }
}

/** A transaction only joins a list in memory, which is written out once a second. */
export function startStatisticsFiles(
  { environment, activity, log }: Pick<Services, 'environment' | 'activity' | 'log'>,
  settings: () => Settings,
): StatisticsWriter {
  const folder = statisticsFolder(environment)
  const unwritten: [Date, Answered, Settings][] = []
  activity.on('answered', (answered) => {
    if (settings().statistics === 'off') return
    if (unwritten.length < MOST_UNWRITTEN) unwritten.push([new Date(), answered, settings()])
    else activity.emit('logDropped')
  })

  async function write(): Promise<void> {
    const files = new Map<string, { header: string; lines: string[] }>()
    for (const [at, answered, { statistics, statisticsAliases }] of unwritten.splice(0)) {
      if (statistics === 'off') continue
      const { prefix, header, line } = FORMATS[statistics]
      const name = `${prefix}${at.toISOString().slice(2, 10).replaceAll('-', '')}.log`
      const file = files.get(name) ?? { header: header(at), lines: [] }
      files.set(name, file)
      for (const recipient of answered.recipients)
        file.lines.push(line(at, answered, recipient, stemOf(recipient, statisticsAliases)))
    }
    if (files.size > 0) await mkdir(folder, { recursive: true, mode: 0o750 })
    for (const [name, { header, lines }] of files) await append(join(folder, name), header, lines)
  }

  let writing: Promise<void> | undefined
  function flush(): Promise<void> {
    writing ??= write()
      .catch((error) => log.error({ err: error }, 'statistics lines could not be written'))
      .finally(() => {
        writing = undefined
      })
    return writing
  }
  const timer = setInterval(flush, FLUSH_MS)

  return {
    async prune() {
      const { statisticsDays } = settings()
      if (statisticsDays === 0) return
      const oldest = new Date(Date.now() - statisticsDays * DAY_MS).toISOString().slice(0, 10)
      for (const { name, day } of await listStatisticsFiles(environment))
        if (day < oldest) await rm(join(folder, name), { force: true })
    },
    async close() {
      clearInterval(timer)
      await writing
      await flush()
    },
  }
}
