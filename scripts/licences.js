// Collects the licence texts of the packages that a build has copied code from.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

export const LICENCES_FILE = 'third-party-licences.txt'

const PACKAGE_FOLDER = /^[^\0]*node_modules\/(@[^/]+\/)?[^/]+/
const LEGAL_FILE = /^(licen[sc]e|copying|notice)/i

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LEGAL_FILE.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim())
  if (texts.length === 0 && !license) throw new Error(`${name} names no licence, so it cannot be bundled`)
  const byline = author ? ` It names ${author.name ?? author} as its author.` : ''
  const body = texts.join('\n\n') || `The package has no licence file.${byline}`
  return `${name} ${version} (${license ?? 'see below'})\n\n${body}\n`
}

/** `files` are the paths of all that went into the bundle. */
export function licencesOf(files) {
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []))
  const notices = new Set([...folders].map(noticeOf))
  const title = 'The files in this folder hold code from these packages.\n'
  return [title, ...[...notices].sort()].join(`\n${'-'.repeat(80)}\n`)
}
