import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import { fileKinds, kindOfFile } from '../settings/file-kinds.ts'
import { writeLines } from '../settings/text-file.ts'
import { type FileKind, importFile } from '../settings/transfer.ts'
import { type LayerOptions, layerCommand, scopeOf, withServices } from './context.ts'
import { readInput } from './terminal.ts'

function findKind(services: Services, name: string, fault: string): FileKind {
  const kinds = fileKinds(services)
  const kind = kinds.get(name.toLowerCase())
  if (!kind) throw new InputError(`${fault}. The kinds are ${[...kinds.keys()].join(', ')}.`)
  return kind
}

export const importCommand = layerCommand(
  'import',
  'read accounts, routes, the access list or a list from a file: all of it or nothing',
)
  .argument('<file>', 'a file, or - for standard input')
  .option(
    '--as <kind>',
    'accounts, domainrelay, access, or a list such as friends (default: by the file’s name)',
  )
  .option('--replace', 'remove what the file leaves out; accounts are only made inactive')
  .action(async (file: string, options: LayerOptions & { as?: string; replace?: boolean }) => {
    const bytes = await readInput(file)
    await withServices(async (services) => {
      const name = options.as ?? kindOfFile(file)
      const kind = findKind(
        services,
        name,
        options.as ? `There is no kind "${name}"` : `The name ${file} does not tell its kind: add --as KIND`,
      )
      const scope = await scopeOf(services, options)
      const { summary } = await importFile(
        services,
        kind,
        { name: file, bytes },
        { scope, replace: Boolean(options.replace), isOperator: true },
      )
      console.log(`Imported ${name}: ${summary}.`)
    })
  })

export const exportCommand = layerCommand('export', 'print what import reads, without comments or secrets')
  .argument('<kind>', 'accounts, domainrelay, access, or a list such as friends')
  .action((name: string, options: LayerOptions) =>
    withServices(async (services) => {
      const kind = findKind(services, name, `There is no kind "${name}"`)
      process.stdout.write(
        writeLines(await kind.write(services.database.prisma, await scopeOf(services, options))),
      )
    }),
  )
