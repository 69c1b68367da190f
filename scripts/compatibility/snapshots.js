import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { findBreaks } from './breaks.js'

/** A line for each thing, so that a diff shows which ones changed. */
function format(surface) {
  const lines = Object.keys(surface)
    .sort()
    .map((name) => `${JSON.stringify(name)}: ${JSON.stringify(surface[name])}`)
  return `{\n${lines.join(',\n')}\n}\n`
}

/** Returns the breaks. With `refresh`, and only if there are none, the surfaces become the snapshots. */
export function holdToSnapshots(folder, surfaces, { refresh = false } = {}) {
  const pathOf = (name) => join(folder, `${name}.json`)
  const breaks = Object.entries(surfaces).flatMap(([name, surface]) => {
    if (!existsSync(pathOf(name))) return refresh ? [] : `${name}: there is no snapshot`
    const promised = JSON.parse(readFileSync(pathOf(name), 'utf8'))
    return findBreaks(promised, surface).map((sentence) => `${name}: ${sentence}`)
  })
  if (refresh && breaks.length === 0)
    for (const [name, surface] of Object.entries(surfaces)) writeFileSync(pathOf(name), format(surface))
  return breaks
}
