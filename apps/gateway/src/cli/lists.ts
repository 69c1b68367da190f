import { formatEntry } from '@postern/analyzers'
import { Command } from 'commander'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import { findList, type NamedList } from '../settings/catalogue.ts'
import { keyOf, typedEntry } from '../settings/draft.ts'
import type { Layer, Scope } from '../settings/layers.ts'
import { exportedLine } from '../settings/list-file.ts'
import { matchList, refuseSecret } from '../settings/list-views.ts'
import { entriesIn, planEntries } from '../settings/plan.ts'
import { changeLayer } from './audited.ts'
import { type LayerOptions, layerCommand, scopeOf, withServices } from './context.ts'
import { printRows } from './terminal.ts'

function withList(
  name: string,
  options: LayerOptions,
  work: (services: Services, scope: Scope, list: NamedList) => Promise<void>,
): Promise<void> {
  return withServices(async (services) => {
    const list = findList(services.catalogue, name)
    const isImplied = list.layer === 'installation' && !options.tenant && !options.user
    await work(services, isImplied ? {} : await scopeOf(services, options), list)
  })
}

function changeList(
  name: string,
  options: LayerOptions,
  changesFor: (list: NamedList, layers: Layer[]) => [string, string | null | undefined][],
): Promise<void> {
  return withList(name, options, (services, scope, list) =>
    changeLayer(services, scope, (layers) => ({
      lists: [planEntries(layers, list, new Map(changesFor(list, layers)))],
    })),
  )
}

function addition(list: NamedList, text: string): [string, string] {
  const { key, value } = typedEntry(list, text)
  return [key, value]
}

const listCommand = (name: string, description: string): Command =>
  layerCommand(name, description).argument('<list>', 'such as friends')

const show = listCommand('show', 'show the entries in force, and the layer of each')
  .option('--json', 'print JSON')
  .action((name: string, options: LayerOptions) =>
    withList(name, options, async ({ editor }, scope, list) => {
      refuseSecret(list)
      const entries = [...(await editor.entries(scope, list)).values()]
      printRows(
        options.json,
        entries,
        { Layer: (entry) => entry.layer, Entry: formatEntry },
        'The list is empty.',
      )
    }),
  )

const add = listCommand('add', 'add entries, or change their points')
  .argument('<entry...>', 'as a line of the list’s file')
  .action((name: string, texts: string[], options: LayerOptions) =>
    changeList(name, options, (list) => texts.map((text) => addition(list, text))),
  )

const remove = listCommand('remove', 'remove entries; an inherited one stays removed after upgrades')
  .argument('<entry...>')
  .action((name: string, texts: string[], options: LayerOptions) =>
    changeList(name, options, (list) => texts.map((text) => [keyOf(list, text), null])),
  )

const check = listCommand('check', 'say whether an entry is in the list; exits 1 if not')
  .argument('<entry>')
  .action((name: string, text: string, options: LayerOptions) =>
    withList(name, options, async ({ editor }, scope, list) => {
      const entry = (await editor.entries(scope, list)).get(keyOf(list, text))
      console.log(entry ? `Listed, in the ${entry.layer} layer.` : 'Not listed.')
      if (!entry) process.exitCode = 1
    }),
  )

const match = listCommand('match', 'show the entries that an address or a text matches; exits 1 if none')
  .argument('<text>')
  .option('--json', 'print JSON')
  .action((name: string, text: string, options: LayerOptions) =>
    withList(name, options, async ({ layers }, scope, list) => {
      const hits = matchList(list, await layers.layersOf(scope), text)
      printRows(options.json, hits, { Layer: (hit) => hit.layer, Entry: formatEntry }, 'Nothing matches.')
      if (hits.length === 0) process.exitCode = 1
    }),
  )

const copy = listCommand('copy', 'copy an entry, such as an inherited rule, under a new name')
  .argument('<entry>')
  .argument('<name>')
  .action((name: string, text: string, newName: string, options: LayerOptions) =>
    changeList(name, options, (list, layers) => {
      const entry = entriesIn(list, layers).get(keyOf(list, text))
      if (!entry) throw new InputError(`"${text}" is not in the list ${list.name}`)
      return [addition(list, exportedLine({ key: newName, value: entry.value }))]
    }),
  )

const restore = listCommand('restore', 'forget this layer’s change to an entry, and inherit it again')
  .argument('<entry>')
  .action((name: string, text: string, options: LayerOptions) =>
    changeList(name, options, (list) => [[keyOf(list, text), undefined]]),
  )

export const listsCommand = new Command('list')
  .description('read and change lists such as friends')
  .addCommand(show)
  .addCommand(add)
  .addCommand(remove)
  .addCommand(check)
  .addCommand(match)
  .addCommand(copy)
  .addCommand(restore)
