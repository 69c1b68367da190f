import type { Label } from '@postern/analyzers'
import { type Finding, JAIL_ACTIONS, type JailAction } from '@postern/shared'
import { Argument, Command } from 'commander'
import { InputError } from '../errors.ts'
import { actOn } from '../jail/actions.ts'
import { deleteEntry, findEntry, reportOf } from '../jail/entries.ts'
import { mark } from '../jail/marking.ts'
import { release } from '../jail/release.ts'
import { withReplayScanner } from '../jail/replay.ts'
import { applyRetention } from '../jail/retention.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, operatorOf, withServices } from './context.ts'
import { exportCommand, jailSubcommand, listCommand } from './jail-search.ts'
import { deliverNow } from './queue.ts'
import { printJson, printLines, printRows, printTable } from './terminal.ts'

export function printFindings(findings: readonly Finding[]): void {
  printTable(
    findings,
    {
      Points: (each) => each.points,
      Finding: (each) => `${each.analyzer}.${each.code}`,
      Detail: (each) => each.detail,
    },
    'No findings.',
  )
}

const show = jailSubcommand('show', 'show a message’s report')
  .argument('<id>')
  .option('--json', 'print JSON')
  .action((id: string, options: LayerOptions) =>
    withServices(async (services) => {
      const viewer = await operatorOf(services, options)
      const report = reportOf(viewer, await findEntry(services.database.prisma, viewer, id))
      if (options.json) return printJson(report)
      printLines(
        `From:     ${report.from}`,
        `To:       ${report.to}`,
        `Subject:  ${report.subject}`,
        `Received: ${report.receivedAt}`,
        '',
        report.reason,
        '',
      )
      printFindings(report.findings)
      for (const { title, isSent, note } of report.replies)
        printLines('', `${title} ${isSent ? 'sent' : 'not sent'}. ${note}`)
    }),
  )

const releaseCommand = jailSubcommand('release', 'deliver a message as it came')
  .argument('<id>')
  .action((id: string, options: LayerOptions) =>
    withServices(async (services) => {
      const { alreadyReleased } = await release(services, await operatorOf(services, options), id)
      await deliverNow(services)
      console.log(alreadyReleased ? 'It was released before, and is not sent again.' : 'Released.')
    }),
  )

const markCommand = jailSubcommand('mark', 'teach the filter what a message is, without delivering it')
  .argument('<id>')
  .addArgument(new Argument('<label>').choices(['good', 'spam']))
  .option('--everyone', 'teach the whole tenant, even against what its model is sure of')
  .action((id: string, label: Label, options: LayerOptions) =>
    withServices(async (services) => {
      await mark(services, await operatorOf(services, options), id, label, Boolean(options.everyone))
      await deliverNow(services)
    }),
  )

const remove = jailSubcommand('delete', 'delete a message for good')
  .argument('<id>')
  .action((id: string, options: LayerOptions) =>
    withServices(async (services) => deleteEntry(services.database, await operatorOf(services, options), id)),
  )

const act = jailSubcommand('do', 'act on messages as the web client does')
  .addArgument(new Argument('<action>').choices(JAIL_ACTIONS))
  .argument('<id...>')
  .option('--accept-danger', 'also release originals that are marked dangerous')
  .option('--json', 'print JSON')
  .action((action: JailAction, ids: string[], options: LayerOptions) =>
    withServices(async (services) => {
      const viewer = await operatorOf(services, options)
      const request = { action, ids, acceptDanger: Boolean(options.acceptDanger) }
      const results = await withReplayScanner(services, (scanner) =>
        actOn({ ...services, scanner }, viewer, request),
      )
      await deliverNow(services)
      printRows(options.json, results, { ID: (result) => result.id, Result: (result) => result.note }, '')
      const failure = results.find((result) => !result.isDone)
      if (failure) throw new InputError(`${failure.id}: ${failure.note}`)
    }),
  )

const expire = new Command('expire')
  .description('apply retention now; the server does so every night')
  .action(() =>
    withServices(async (services) =>
      console.log(`${counted(await applyRetention(services), 'message')} expired.`),
    ),
  )

export const jailCommand = new Command('jail').description('look into the Mail Jail, and release from it')
for (const command of [listCommand, show, releaseCommand, markCommand, act, exportCommand, remove, expire])
  jailCommand.addCommand(command)
