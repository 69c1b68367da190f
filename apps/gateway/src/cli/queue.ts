import { Command } from 'commander'
import { auditCommandLine } from '../accounts/audit.ts'
import { everyItem } from '../database/filters.ts'
import { dropDelivery, flushQueue, listQueue, retryFailed } from '../delivery/queue.ts'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, operatorOf, tenantCommand, withServices } from './context.ts'
import { printRows } from './terminal.ts'

/** With no server running, the command itself tries what is due. */
export async function deliverNow({ database, tasks, courier, log }: Services): Promise<void> {
  const { runDueJobs } = await import('../delivery/job-runner.ts')
  if (!(await runDueJobs(database, tasks, courier.carried, log))) return
  const left = await database.prisma.delivery.count({ where: { state: 'waiting' } })
  if (left > 0)
    console.error(
      `${counted(left, 'delivery is', 'deliveries are')} still waiting; \`postern queue list\` says why.`,
    )
}

function withQueue(
  options: LayerOptions,
  work: (services: Services, tenantId: string | undefined) => Promise<void>,
): Promise<void> {
  return withServices(async (services) => work(services, (await operatorOf(services, options)).tenantId))
}

const list = tenantCommand('list', 'show waiting and failed deliveries')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withQueue(options, async ({ database }, tenantId) => {
      const items = await everyItem((cursor) =>
        listQueue(database.prisma, tenantId, { search: '', limit: 10_000, cursor }),
      )
      printRows(
        options.json,
        items,
        {
          ID: (item) => item.id,
          State: (item) => item.state,
          Tries: (item) => item.attempts,
          To: (item) => item.to,
          'Last answer': (item) => item.lastReply,
        },
        'The queue is empty.',
      )
    }),
  )

const flush = tenantCommand('flush', 'try the waiting deliveries now').action((options: LayerOptions) =>
  withQueue(options, async (services, tenantId) => {
    console.log(
      `Trying ${counted(await flushQueue(services.database, tenantId), 'delivery', 'deliveries')} now.`,
    )
    await deliverNow(services)
  }),
)

const retry = tenantCommand('retry', 'give failed deliveries a fresh start')
  .argument('[id]')
  .option('--all', 'every failed delivery')
  .action((id: string | undefined, options: LayerOptions) => {
    if (Boolean(id) === Boolean(options.all))
      throw new InputError('Give the id of a failed delivery, or --all')
    return withQueue(options, async (services, tenantId) => {
      console.log(
        `Retrying ${counted(await retryFailed(services.database, tenantId, id), 'delivery', 'deliveries')}.`,
      )
      await deliverNow(services)
    })
  })

const drop = tenantCommand('drop', 'give a delivery up for good')
  .argument('<id>')
  .action((id: string, options: LayerOptions) =>
    withQueue(options, async ({ database }, tenantId) => {
      const dropped = await dropDelivery(database, tenantId, id)
      await auditCommandLine(
        database.prisma,
        dropped.tenantId,
        'Give up a delivery',
        `${dropped.messageId} to ${dropped.to}`,
      )
    }),
  )

export const queueCommand = new Command('queue')
  .description('watch and steer deliveries')
  .addCommand(list)
  .addCommand(flush)
  .addCommand(retry)
  .addCommand(drop)
