import { setTimeout as sleep } from 'node:timers/promises'
import type { Check } from '@postern/shared'
import { listAlerts } from '../alerts/episodes.ts'
import { checkOf, failed, ok } from '../doctor/check.ts'
import { examine, examineWithoutDatabase } from '../doctor/doctor.ts'
import { queueTestMessage } from '../doctor/test-message.ts'
import { readEnvironment } from '../environment.ts'
import { deliverySteps } from '../jail/tracking-steps.ts'
import type { Services } from '../services.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, operatorOf, tenantCommand, withServices } from './context.ts'
import { deliverNow } from './queue.ts'
import { printJson, printRows } from './terminal.ts'

const MARKS = { ok: 'ok', warning: 'warn', failed: 'FAIL', skipped: '-' }
const FOLLOW_MS = 60_000
const NOT_DELIVERED =
  'Check the route, and that the mail server takes mail for this address from Postern. `postern queue list` shows the message.'

async function followTestMessage(
  services: Services,
  tenantId: string | undefined,
  to: string,
): Promise<Check> {
  const id = await queueTestMessage(services, tenantId, to)
  await deliverNow(services)
  for (const end = Date.now() + FOLLOW_MS; Date.now() < end; await sleep(100)) {
    const delivery = await services.database.prisma.delivery.findUniqueOrThrow({ where: { id } })
    if (delivery.attempts === 0) continue
    const [queued, tried] = deliverySteps(delivery)
    const story = `${queued?.title}. ${tried?.title}: ${tried?.detail}`
    return checkOf('Test message', to, delivery.state === 'sent' ? ok(story) : failed(story, NOT_DELIVERED))
  }
  return checkOf('Test message', to, failed('No mail server answered within a minute.', NOT_DELIVERED))
}

function printChecks(checks: readonly Check[]): void {
  for (const [index, { area, subject, status, detail, advice }] of checks.entries()) {
    if (area !== checks[index - 1]?.area) console.log(area)
    console.log(`  ${MARKS[status].padEnd(4)}  ${subject}: ${detail}`)
    if (advice) console.log(`        → ${advice}`)
  }
  const count = (wanted: Check['status']): number => checks.filter(({ status }) => status === wanted).length
  console.log(
    `\n${count('ok')} passed, ${counted(count('warning'), 'warning')}, ${counted(count('failed'), 'failure')}.`,
  )
}

export const doctorCommand = tenantCommand(
  'doctor',
  'check the set-up, and say what to mend; exits 1 if a check fails',
)
  .option('--send <address>', 'also send this account a test message, and follow it to the mail server')
  .option('--json', 'print JSON')
  .action(async (options: LayerOptions & { send?: string }) => {
    const environment = readEnvironment()
    let checks: Check[] = []
    let hasOpened = false
    await withServices(async (services) => {
      hasOpened = true
      const { tenantId } = await operatorOf(services, options)
      const sent =
        options.send === undefined ? [] : [await followTestMessage(services, tenantId, options.send)]
      checks = [...(await examine(services, { tenantId, withInstallation: true })), ...sent]
    }).catch(async (error) => {
      if (hasOpened) throw error
      checks = await examineWithoutDatabase(environment, error)
    })
    if (options.json) printJson(checks)
    else printChecks(checks)
    if (checks.some(({ status }) => status === 'failed')) process.exitCode = 1
  })

export const alertsCommand = tenantCommand('alerts', 'show the troubles that the running nodes see')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const { tenantId } = await operatorOf(services, options)
      printRows(
        options.json,
        await listAlerts(services.database.prisma, tenantId),
        { Since: (alert) => alert.since, Alert: (alert) => alert.title, Detail: (alert) => alert.detail },
        'There are no alerts.',
      )
    }),
  )
