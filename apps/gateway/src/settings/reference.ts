import { type Analyzer, BUILT_IN_ANALYZERS, notesOf, type Section } from '@postern/analyzers'
import { z } from 'zod'
import { type Catalogue, createCatalogue } from './catalogue.ts'
import { GATEWAY_SECTIONS } from './sections.ts'

export const NOTICE = '<!-- Written by `npm run docs` from the declarations in the code. -->'
const COMMON = ['enabled', 'points']

export const code = (text: string): string => `\`${text}\``

export function table(head: string[], rows: (string | number)[][]): string[] {
  const line = (cells: (string | number)[]): string =>
    `| ${cells.map((cell) => String(cell).replaceAll('|', '\\|')).join(' | ')} |`
  return rows.length === 0 ? [] : [[line(head), line(head.map(() => '---')), ...rows.map(line)].join('\n')]
}

function describeSection(catalogue: Catalogue, section: Section): string[] {
  const own = [...catalogue.settings.values()].filter(
    (each) => each.section.id === section.id && !COMMON.includes(each.name),
  )
  const rows = own.map(({ key, schema, layer }) => {
    const { title, description } = notesOf(schema)
    return [code(key), code(JSON.stringify(z.parse(schema, undefined))), layer, `${title}. ${description}`]
  })
  return [
    `## ${section.title} (${code(section.id)})`,
    section.help,
    ...table(['Setting', 'Default', 'Lowest layer', 'Meaning'], rows),
  ]
}

function describeAnalyzer(catalogue: Catalogue, analyzer: Analyzer): string[] {
  const lists = Object.entries(analyzer.lists ?? {}).map(([name, { help, kind }]) => [
    code(name),
    help,
    code(kind.example),
  ])
  const findings = Object.entries(analyzer.findings).map(([name, { points, help }]) => [
    code(name),
    points,
    help,
  ])
  return [
    ...describeSection(catalogue, analyzer),
    ...table(['List', 'Holds', 'A line'], lists),
    ...table(['Finding', 'Points', 'Raised when'], findings),
  ]
}

/** The manual's generated pages, by file name. */
export function referencePages(): Record<string, string> {
  const catalogue = createCatalogue(BUILT_IN_ANALYZERS)
  const analyzers = [
    '# Analyzers',
    NOTICE,
    'Every analyzer also has the settings `ID.enabled` and `ID.points`, which changes points by finding code:',
    '```sh\npostern settings set subject.points \'{"shouting": 80}\'\npostern settings set dictionary.enabled false --user user@example.org\n```',
    'Any analyzer can report `abstained` (it could not judge) or `failed` (it broke, or passed its deadline).',
    ...catalogue.analyzers.flatMap((analyzer) => describeAnalyzer(catalogue, analyzer)),
  ]
  const settings = [
    '# Settings',
    NOTICE,
    'These are the gateway’s own. [Analyzers](analyzers.md) has the rest, and [Configuration](configuration.md) explains the layers.',
    ...GATEWAY_SECTIONS.flatMap((section) => describeSection(catalogue, section)),
  ]
  return { 'analyzers.md': `${analyzers.join('\n\n')}\n`, 'settings.md': `${settings.join('\n\n')}\n` }
}
