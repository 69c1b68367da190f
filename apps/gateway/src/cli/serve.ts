import { Command, Option } from 'commander'
import { readEnvironment } from '../environment.ts'
import type { Gateway } from '../gateway.ts'
import { formatHostPort } from '../host-port.ts'

/** Past the listener's and the queue's own waits, and short of the systemd unit's 90 seconds. */
const LONGEST_STOP_MS = 75_000

/** What was acknowledged is on disk, so nothing is lost by not waiting for a database that hangs. */
function giveUpStopping(): never {
  console.error('postern: could not stop cleanly in time. Unfinished deliveries resume at the next start.')
  process.exit(1)
}

function whereItListens({ smtpAddresses, url }: Gateway): string[] {
  return [`  SMTP        ${smtpAddresses.map(formatHostPort).join(', ')}`, `  Web client  ${url}`]
}

async function startReal(logLevel = 'info'): Promise<Gateway> {
  const environment = readEnvironment()
  const { startEmbedded } = await import('../database/embedded.ts')
  // PostgreSQL starts while the modules load, which saves half a second.
  const [embedded, { startGateway }] = await Promise.all([
    environment.databaseUrl ? undefined : startEmbedded(environment.dataDir, environment.postgresBin),
    import('../gateway.ts'),
  ])
  const gateway = await startGateway(environment, { logLevel }).finally(() => embedded?.release())
  const setup = gateway.setupUrl
    ? ['', 'To set it up, open this one-time link within 24 hours:', `  ${gateway.setupUrl}`]
    : []
  console.log(
    [
      'Postern is running.',
      ...whereItListens(gateway),
      `  Data        ${environment.dataDir}`,
      ...setup,
      '',
    ].join('\n'),
  )
  return gateway
}

async function startForTrying(logLevel = 'warn'): Promise<Gateway> {
  const { DEMO_ACCOUNTS, startDemo } = await import('../demo/demo.ts')
  const demo = await startDemo(readEnvironment(), logLevel)
  const lines = [
    'The Postern demo is running. It keeps nothing, and delivers only to its own inbox.',
    ...whereItListens(demo),
    `  Inbox       ${demo.url}/inbox`,
    '',
    `  Log in as   ${DEMO_ACCOUNTS.user} (a user) or ${DEMO_ACCOUNTS.master} (the master)`,
    `  Password    ${demo.password}`,
    '',
  ]
  console.log(lines.join('\n'))
  return demo
}

export const serveCommand = new Command('serve')
  .description('run the gateway')
  .option('--demo', 'with throwaway accounts, sample mail and a local inbox')
  .addOption(
    new Option('--log-level <level>', 'how much goes to standard error (default: info)').choices([
      'error',
      'warn',
      'info',
      'debug',
    ]),
  )
  .action(async ({ demo, logLevel }: { demo?: boolean; logLevel?: string }) => {
    // Listening from the start, and for good: npm passes on a Ctrl-C that the terminal has already sent.
    const stopAsked = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve))
    const gateway = await (demo ? startForTrying(logLevel) : startReal(logLevel))
    const cause = await Promise.race([stopAsked, gateway.outdated])
    if (cause instanceof Error) console.error(`postern: ${cause.message}`)
    setTimeout(giveUpStopping, LONGEST_STOP_MS).unref()
    await gateway.stop()
    process.exit(cause instanceof Error ? 1 : 0)
  })
