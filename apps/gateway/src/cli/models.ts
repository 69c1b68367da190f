import { basename } from 'node:path'
import { bayes, mergeInto } from '@postern/analyzers'
import { Command } from 'commander'
import { InputError } from '../errors.ts'
import { stateOfModel } from '../learning/bulk-training.ts'
import { formatModel, parseModel } from '../learning/model-file.ts'
import {
  changeModel,
  kindOf,
  layerOf,
  loadModel,
  type ModelOwner,
  resetModel,
  today,
} from '../learning/model-store.ts'
import { expireWords } from '../learning/pending.ts'
import { applyWordTable, formatWordTable } from '../learning/word-table.ts'
import type { Services } from '../services.ts'
import { decodeFile, toUtf8 } from '../settings/file-encoding.ts'
import { readLines } from '../settings/text-file.ts'
import { counted } from '../settings/transfer.ts'
import { auditIn } from './audited.ts'
import { type LayerOptions, scopeOf, tenantCommand, withServices } from './context.ts'
import { printJson, readInput, readText } from './terminal.ts'

export function modelCommand(name: string, description: string): Command {
  return tenantCommand(name, description).option(
    '--user <address>',
    'this user’s personal layer, and not the tenant’s model',
  )
}

export async function modelOwnerOf(services: Services, options: LayerOptions): Promise<ModelOwner> {
  const { tenantId, accountId } = await scopeOf(services, options)
  if (!tenantId) throw new InputError('A model belongs to a tenant')
  return { tenantId, accountId }
}

function withModel(
  options: LayerOptions,
  work: (services: Services, owner: ModelOwner) => Promise<unknown>,
): Promise<void> {
  return withServices(async (services) => void (await work(services, await modelOwnerOf(services, options))))
}

export async function printReadiness(services: Services, owner: ModelOwner, json: boolean): Promise<void> {
  const { good, spam, words, waiting, ready, readyAt } = await stateOfModel(services, owner)
  if (json) return printJson({ good, spam, words, waiting, ready })
  const lacks = `it abstains until it has seen ${readyAt} of each`
  console.log(
    `The model knows ${good} good messages, ${spam} spam and ${counted(words, 'word')}: ${ready ? 'it is ready' : lacks}.`,
  )
}

const stats = modelCommand('stats', 'show what has been learned, and whether it is enough')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withModel(options, (services, owner) => printReadiness(services, owner, Boolean(options.json))),
  )

const reset = modelCommand('reset', 'forget everything; for a tenant, its users’ personal layers too').action(
  (options: LayerOptions) =>
    withModel(options, async (services, owner) => {
      await resetModel(services.database, owner)
      await auditIn(services, owner, 'Reset learning', '')
    }),
)

const prune = modelCommand('prune', 'forget old words now; the server does so every night').action(
  (options: LayerOptions) =>
    withModel(options, async ({ database, layers }, owner) =>
      console.log(`Forgot ${counted(await expireWords(database, layers, owner), 'word')}.`),
    ),
)

const exportCommand = modelCommand('export', 'print the whole model as JSON')
  .option('--csv', 'only the words and their probabilities')
  .action((options: LayerOptions) =>
    withModel(options, async ({ database, layers }, owner) => {
      const model = await loadModel(database.prisma, owner)
      console.log(
        options.csv ? formatWordTable(model, await layers.read(bayes, owner)).join('\n') : formatModel(model),
      )
    }),
  )

const importCommand = modelCommand(
  'import',
  'replace the model with an exported one; or, from CSV, set the words that it has',
)
  .argument('<file>')
  .option('--encoding <name>', 'such as windows-1251 or gbk, for a file that is not Unicode')
  .action(async (file: string, options: LayerOptions) => {
    const bytes = toUtf8(await readInput(file), options.encoding)
    const text = decodeFile(file, bytes)
    await withModel(options, async (services, owner) => {
      await changeModel(services.database, owner, async (model, tx) => {
        if (!text.trimStart().startsWith('{')) return applyWordTable(model, readLines(file, bytes), today())
        Object.assign(model, parseModel(text, kindOf(owner)))
        return tx.imprint.deleteMany({ where: { layer: layerOf(owner) } })
      })
      await auditIn(services, owner, 'Import a model', basename(file))
      await printReadiness(services, owner, false)
    })
  })

const merge = modelCommand('merge', 'add an exported model to this one')
  .argument('<file>')
  .action(async (file: string, options: LayerOptions) => {
    const text = await readText(file)
    await withModel(options, async (services, owner) => {
      await changeModel(services.database, owner, (model) =>
        mergeInto(model, parseModel(text, kindOf(owner))),
      )
      await auditIn(services, owner, 'Merge a model', basename(file))
      await printReadiness(services, owner, false)
    })
  })

export const modelsCommand = new Command('model').description(
  'look after what has been learned; `scan --user` tests a message with it',
)
for (const command of [stats, reset, prune, exportCommand, importCommand, merge])
  modelsCommand.addCommand(command)
