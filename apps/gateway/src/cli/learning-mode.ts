import type { MailboxAnswer } from '@postern/shared'
import { Command } from 'commander'
import { findSetting } from '../settings/catalogue.ts'
import { recipientsSection } from '../settings/sections.ts'
import { tenantOf } from '../settings/transfer.ts'
import { changeSetting } from './audited.ts'
import { type LayerOptions, scopeOf, tenantCommand, withServices } from './context.ts'
import { printJson, printLines } from './terminal.ts'

const MEANINGS: Record<MailboxAnswer['answer'], string> = {
  exists: 'The mailbox exists',
  'unknown-user': 'There is no such mailbox',
  'accepts-all': 'The server accepts every address, so nothing can be learned from it',
  'no-answer': 'The server did not say',
}

function switchCommand(name: string, description: string, isOn: boolean): Command {
  return tenantCommand(name, description).action((options: LayerOptions) =>
    withServices(async (services) => {
      const scope = await scopeOf(services, options)
      const wasOn = (await services.layers.read(recipientsSection, scope)).unknown === 'learn'
      if (isOn !== wasOn)
        await changeSetting(
          services,
          scope,
          findSetting(services.catalogue, 'recipients.unknown'),
          isOn ? 'learn' : 'refuse',
        )
    }),
  )
}

const test = tenantCommand(
  'test',
  'ask the server about an address, and create nothing; exits 1 unless it exists',
)
  .argument('<address>')
  .option('--json', 'print JSON')
  .action((address: string, options: LayerOptions) =>
    withServices(async (services) => {
      const result = await services.learningMode.test(tenantOf(await scopeOf(services, options)), address)
      if (options.json) printJson(result)
      else printLines(`${MEANINGS[result.answer]}: ${result.reply}`)
      if (result.answer !== 'exists') process.exitCode = 1
    }),
  )

export const learningModeCommand = new Command('learning-mode')
  .description('create accounts as their mail arrives; its settings are newaccounts.*')
  .addCommand(switchCommand('on', 'ask the mail server about unknown recipients', true))
  .addCommand(switchCommand('off', 'refuse unknown recipients', false))
  .addCommand(test)
