import type { Draft, WhatIf } from '@postern/shared'
import { InputError } from '../errors.ts'
import { withReplayScanner } from '../jail/replay.ts'
import { type Catalogue, findList, findSetting } from '../settings/catalogue.ts'
import { keyOf } from '../settings/draft.ts'
import { counted } from '../settings/transfer.ts'
import { whatIf } from '../settings/what-if.ts'
import { type LayerOptions, layerCommand, scopeOf, wholeNumber, withServices } from './context.ts'
import { parseValue } from './settings.ts'
import { printJson, printRows } from './terminal.ts'

type Options = LayerOptions & Record<'set' | 'reset' | 'add' | 'remove', string[]> & { limit: number }

function split(text: string, form: string): [string, string] {
  const at = text.indexOf('=')
  if (at < 1) throw new InputError(`"${text}" is not of the form ${form}`)
  return [text.slice(0, at), text.slice(at + 1)]
}

function draftOf(catalogue: Catalogue, options: Options): Draft {
  const values = options.set.map((text) => split(text, 'KEY=JSON'))
  const lists: Record<string, Record<'add' | 'remove', string[]>> = {}
  for (const verb of ['add', 'remove'] as const) {
    for (const [name, entry] of options[verb].map((text) => split(text, 'LIST=ENTRY'))) {
      const list = findList(catalogue, name)
      const changes = lists[list.name] ?? { add: [], remove: [] }
      changes[verb].push(verb === 'add' ? entry : keyOf(list, entry))
      lists[list.name] = changes
    }
  }
  return {
    set: Object.fromEntries(
      values.map(([key, text]) => [key, parseValue(text, findSetting(catalogue, key))]),
    ),
    reset: options.reset,
    lists,
  }
}

function print({ messages, replayed, received, storesGood }: Omit<WhatIf, 'isNarrowed'>): void {
  printRows(
    false,
    messages.filter(({ before, after }) => before.verdict !== after.verdict),
    {
      Now: ({ before }) => `${before.verdict} ${before.score}`,
      Then: ({ after }) => `${after.verdict} ${after.score}`,
      To: (message) => message.to,
      From: (message) => message.from,
      Subject: (message) => message.subject,
    },
    'No verdict would change.',
  )
  const note = storesGood ? '' : ' Good mail is stored only with score.storeGood.'
  console.log(`Replayed ${replayed} of ${counted(received, 'message')}.${note}`)
}

export const whatIfCommand = layerCommand(
  'what-if',
  'show which stored mail a change would judge differently; saves nothing',
)
  .option('--set <key=json...>', 'such as score.spam=150', [])
  .option('--reset <key...>', 'go back to the inherited value', [])
  .option('--add <list=entry...>', 'such as badwords=casino=200', [])
  .option('--remove <list=entry...>', 'such as friends=example.net', [])
  .option('--limit <count>', 'replay the newest this many', wholeNumber, 2000)
  .option('--json', 'print JSON, with every replayed message')
  .action((options: Options) =>
    withServices(async (services) => {
      const scope = await scopeOf(services, options)
      const trial = {
        scope,
        mailOf: scope,
        draft: draftOf(services.catalogue, options),
        limit: options.limit,
      }
      const result = await withReplayScanner(services, (scanner) => whatIf({ ...services, scanner }, trial))
      if (options.json) printJson(result)
      else print(result)
    }),
  )
