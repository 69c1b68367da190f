import { basename } from 'node:path'
import type { ImportReport } from '@postern/shared'
import { InputError } from '../errors.ts'
import { toUtf8 } from '../settings/file-encoding.ts'
import { fileKinds, kindOfFile } from '../settings/file-kinds.ts'
import { writeLines } from '../settings/text-file.ts'
import { type FileKind, importFile } from '../settings/transfer.ts'
import { auditIn } from './audited.ts'
import { type LayerOptions, layerCommand, scopeOf, withServices } from './context.ts'
import { printJson, printLines, readInput } from './terminal.ts'

const KINDS =
  'accounts, ldap, radius, domainrelay, access, restrictions, score, server, or a list such as friends'

function findKind(kinds: Map<string, FileKind>, name: string, fault: string): FileKind {
  const kind = kinds.get(name.toLowerCase())
  if (!kind) throw new InputError(`${fault}. The kinds are ${[...kinds.keys()].join(', ')}.`)
  return kind
}

function printReport(
  name: string,
  { summary, added, removed, ignored }: ImportReport,
  isPreview: boolean,
): void {
  const lines = [
    ...(isPreview ? [...added.map((line) => `+ ${line}`), ...removed.map((line) => `- ${line}`)] : []),
    ...ignored.map(({ place, text, why }) => `Ignored ${place} (${text}): ${why}`),
    isPreview ? `Would import ${name}: ${summary}. Nothing was changed.` : `Imported ${name}: ${summary}.`,
  ]
  for (const line of lines) printLines(line)
}

export const importCommand = layerCommand(
  'import',
  'read accounts, routes, settings or a list from a file: all of it or nothing',
)
  .argument('<file>', 'a file, or - for standard input')
  .option('--as <kind>', `${KINDS} (default: by the file’s name)`)
  .option('--encoding <name>', 'such as windows-1251 or gbk, for a file that is not Unicode')
  .option('--replace', 'remove what the file leaves out; accounts are only made inactive')
  .option('--preview', 'show what would change, and change nothing')
  .option('--json', 'print the report as JSON')
  .action(
    async (file: string, options: LayerOptions & { as?: string; replace?: boolean; preview?: boolean }) => {
      const bytes = toUtf8(await readInput(file), options.encoding)
      const [replace, isPreview] = [Boolean(options.replace), Boolean(options.preview)]
      await withServices(async (services) => {
        const kinds = fileKinds(services)
        const name = options.as ?? kindOfFile(file, kinds) ?? ''
        const kind = findKind(
          kinds,
          name,
          options.as
            ? `There is no kind "${name}"`
            : `The name ${file} does not tell its kind: add --as KIND`,
        )
        const scope = await scopeOf(services, options)
        const report = await importFile(
          services,
          kind,
          { name: file, bytes },
          { scope, replace, isPreview, isOperator: true },
        )
        const audited = kind.isOperatorOnly ? {} : scope
        if (!isPreview)
          await auditIn(services, audited, 'Import a file', `${basename(file)} as ${name}: ${report.summary}`)
        if (options.json) printJson({ kind: name, ...report })
        else printReport(name, report, isPreview)
      })
    },
  )

export const exportCommand = layerCommand('export', 'print what import reads, without comments or secrets')
  .argument('<kind>', KINDS)
  .action((name: string, options: LayerOptions) =>
    withServices(async (services) => {
      const kind = findKind(fileKinds(services), name, `There is no kind "${name}"`)
      process.stdout.write(
        writeLines(await kind.write(services.database.prisma, await scopeOf(services, options))),
      )
    }),
  )
