import { notesOf } from '@postern/analyzers'
import { Command } from 'commander'
import { z } from 'zod'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import { findSetting, type SettingDeclaration } from '../settings/catalogue.ts'
import type { Scope } from '../settings/layers.ts'
import { isLocked } from '../settings/locks.ts'
import { shownSetting } from '../settings/section-views.ts'
import { changeSetting } from './audited.ts'
import { type LayerOptions, layerCommand, scopeOf, withServices } from './context.ts'
import { printRows } from './terminal.ts'

/** A setting that only the installation has needs no flag to say so. */
function withSetting(
  key: string,
  options: LayerOptions,
  work: (services: Services, scope: Scope, setting: SettingDeclaration) => Promise<void>,
): Promise<void> {
  return withServices(async (services) => {
    const setting = findSetting(services.catalogue, key)
    const isImplied = setting.layer === 'installation' && !options.tenant && !options.user
    await work(services, isImplied ? {} : await scopeOf(services, options), setting)
  })
}

/** The shell eats quotes, so a setting that takes text also takes it bare. */
export function parseValue(text: string, { key, schema }: SettingDeclaration): unknown {
  try {
    return JSON.parse(text)
  } catch {
    if (typeof z.parse(schema, undefined) === 'string') return text
    throw new InputError(
      `${key}: ${text} is not JSON. Its default is ${JSON.stringify(z.parse(schema, undefined))}.`,
    )
  }
}

const get = layerCommand('get', 'print the value in force, as JSON')
  .argument('<key>', 'such as score.spam')
  .option('--json', 'changes nothing: the value is JSON already')
  .action((key: string, options: LayerOptions) =>
    withSetting(key, options, async ({ layers }, scope, setting) => {
      console.log(JSON.stringify(shownSetting(setting, await layers.layersOf(scope)).value))
    }),
  )

const set = layerCommand('set', 'change a setting; it takes effect at once')
  .argument('<key>', 'such as score.spam')
  .argument('<json>', 'the new value')
  .action((key: string, text: string, options: LayerOptions) =>
    withSetting(key, options, (services, scope, setting) =>
      changeSetting(services, scope, setting, parseValue(text, setting)),
    ),
  )

const reset = layerCommand('reset', 'go back to the inherited value')
  .argument('<key>', 'such as score.spam')
  .action((key: string, options: LayerOptions) =>
    withSetting(key, options, (services, scope, setting) =>
      changeSetting(services, scope, setting, undefined),
    ),
  )

const list = layerCommand('list', 'show every setting, its value and the layer that it comes from')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const layers = await services.layers.layersOf(await scopeOf(services, options))
      const rows = [...services.catalogue.settings.values()].map((setting) => ({
        key: setting.key,
        ...shownSetting(setting, layers),
        title: notesOf(setting.schema).title,
        isLocked: isLocked(layers, setting.section),
      }))
      printRows(
        options.json,
        rows,
        {
          Key: (row) => row.key,
          Layer: (row) => `${row.layer}${row.isLocked ? ', locked' : ''}`,
          Value: (row) => JSON.stringify(row.value),
        },
        '',
      )
    }),
  )

export const settingsCommand = new Command('settings')
  .description('read and change settings')
  .addCommand(get)
  .addCommand(set)
  .addCommand(reset)
  .addCommand(list)
