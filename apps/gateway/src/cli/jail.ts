import type { Label } from '@postern/analyzers'
import type { Finding, JailItem } from '@postern/shared'
import { Argument, Command } from 'commander'
import { deleteEntry, findEntry, listJail, reportOf } from '../jail/entries.ts'
import { mark } from '../jail/marking.ts'
import { release } from '../jail/release.ts'
import { applyRetention } from '../jail/retention.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, operatorOf, tenantCommand, withServices } from './context.ts'
import { deliverNow } from './queue.ts'
import { printJson, printRows, printTable } from './terminal.ts'

const jailSubcommand = (name: string, description: string): Command =>
  tenantCommand(name, description).option('--user <address>', 'only this user’s jail')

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

const list = jailSubcommand('list', 'show the jail, newest first')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const viewer = await operatorOf(services, options)
      const items: JailItem[] = []
      let cursor: string | undefined
      do {
        const page = await listJail(services.database.prisma, viewer, { scope: 'tenant', limit: 500, cursor })
        items.push(...page.items)
        cursor = page.next ?? undefined
      } while (cursor)
      const kindOf = (item: JailItem): string => (item.releasedAt ? 'released' : item.kind)
      printRows(
        options.json,
        items,
        {
          ID: (item) => item.id,
          Kind: kindOf,
          Score: (item) => item.score,
          To: (item) => item.to,
          From: (item) => item.from,
          Subject: (item) => item.subject,
        },
        'The jail is empty.',
      )
    }),
  )

const show = jailSubcommand('show', 'show a message’s report')
  .argument('<id>')
  .option('--json', 'print JSON')
  .action((id: string, options: LayerOptions) =>
    withServices(async (services) => {
      const viewer = await operatorOf(services, options)
      const report = reportOf(viewer, await findEntry(services.database.prisma, viewer, id))
      if (options.json) return printJson(report)
      console.log(
        `From:     ${report.from}\nTo:       ${report.to}\nSubject:  ${report.subject}\nReceived: ${report.receivedAt}\n\n${report.reason}\n`,
      )
      printFindings(report.findings)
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

const remove = jailSubcommand('delete', 'delete a message from the jail')
  .argument('<id>')
  .action((id: string, options: LayerOptions) =>
    withServices(async (services) => deleteEntry(services.database, await operatorOf(services, options), id)),
  )

const expire = new Command('expire')
  .description('apply retention now; the server does so every night')
  .action(() =>
    withServices(async (services) =>
      console.log(`${counted(await applyRetention(services), 'message')} expired.`),
    ),
  )

export const jailCommand = new Command('jail').description('look into the Mail Jail, and release from it')
for (const command of [list, show, releaseCommand, markCommand, remove, expire])
  jailCommand.addCommand(command)
