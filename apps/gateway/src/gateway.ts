import { join } from 'node:path'
import { createSetupToken } from './accounts/setup.ts'
import { rememberListeners } from './data-folder/listeners.ts'
import { claimSocket, runFolder } from './data-folder/sockets.ts'
import { followChanges } from './database/changes.ts'
import { whenOutdated } from './database/migrate.ts'
import { startJobRunner } from './delivery/job-runner.ts'
import { flushQueue } from './delivery/queue.ts'
import type { Inbox } from './demo/inbox.ts'
import type { Environment } from './environment.ts'
import { InputError } from './errors.ts'
import type { HostPort } from './host-port.ts'
import { startWebServer } from './http/server.ts'
import { startIndexer } from './jail/search/indexer.ts'
import { createMessageStore } from './jail/storage.ts'
import { recordRefusals } from './jail/tracking.ts'
import { createMetrics } from './monitoring/metrics.ts'
import { startMonitoring } from './monitoring/monitoring.ts'
import { logStrayRejections } from './monitoring/stray-rejections.ts'
import { createLive } from './nodes/live.ts'
import { joinRoll } from './nodes/roll.ts'
import { startQuerySocket } from './query/socket.ts'
import { createFollowUpTask } from './responses/follow-up-task.ts'
import { reconcileStamps } from './responses/stamps/settling.ts'
import { createScanPool } from './scanning/pool.ts'
import { createCallOut } from './senders/call-outs.ts'
import { createSeenSenders } from './senders/seen.ts'
import { openServices, type Services } from './services.ts'
import { takeIn } from './smtp/intake.ts'
import { startListener } from './smtp/listener.ts'
import { readHostname } from './smtp/policy.ts'
import { watchCertificates } from './tls/watching.ts'

export interface Gateway {
  services: Services
  smtpAddresses: HostPort[]
  url: string
  /** The one-time link, while nobody can log in. */
  setupUrl: string | undefined
  /** Resolves when a newer Postern has migrated the database. The gateway must then stop. */
  outdated: Promise<Error>
  stop(): Promise<void>
}

export interface GatewayOptions {
  logLevel: string
  /** Runs once the database is open, before any mail is accepted. */
  prepare?(services: Services): Promise<void>
  demoInbox?: Inbox
}

/** Starts every part, and stops them in the opposite order: nothing is accepted that cannot be stored. */
export async function startGateway(
  environment: Environment,
  { logLevel, prepare, demoInbox }: GatewayOptions,
): Promise<Gateway> {
  const lock = await claimSocket(join(runFolder(environment.dataDir), 'serve.sock'))
  if (!lock) throw new InputError(`Postern is already running on the data folder ${environment.dataDir}`)
  lock.on('connection', (socket) => socket.destroy())
  const stops: (() => unknown)[] = [() => lock.close()]
  async function stop(): Promise<void> {
    for (const step of stops.splice(0).reverse()) await step()
  }

  try {
    const services = await openServices(environment, logLevel)
    stops.push(services.close)
    await services.secrets.check()
    const { database, changes, catalogue, layers, state, dns, log } = services
    stops.push(logStrayRejections(log))
    const ports = {
      dns,
      recall: state.recall,
      callOut: createCallOut({ layers, state }),
      models: services.models,
    }
    const scanner = createScanPool({ catalogue, plugins: environment.plugins, services: ports })
    stops.push(scanner.close)
    await prepare?.(services)
    const outdated = whenOutdated(database.pool, changes)
    stops.push(await followChanges(database.connection, changes))
    const certificates = await watchCertificates(environment, await readHostname(layers), log)
    stops.push(certificates.stop)
    stops.push(await startMonitoring({ ...services, certificates }))
    const live = createLive()
    const metrics = createMetrics({ ...services, certificates, live })
    // Whatever kept mail waiting may have been mended by this very start.
    await flushQueue(database)
    const tasks = {
      ...services.tasks,
      'reconcile-stamps': async () => void (await reconcileStamps({ ...services, scanner })),
      'follow-up': createFollowUpTask({ ...services, scanner }),
    }
    stops.push((await startJobRunner(database, tasks, services.courier.carried, log)).stop)
    await scanner.ready()
    stops.push(startIndexer({ ...services, scanner }))

    const seen = createSeenSenders(services)
    stops.push(seen.close, await joinRoll(services, live))
    const intake = {
      ...services,
      scanner: metrics.measuring(scanner),
      store: createMessageStore(database.mailPool),
      live,
      seen,
      hasDns: Boolean(dns),
    }
    const listener = await startListener({
      ...intake,
      certificates,
      takeIn: (submission) => takeIn(intake, submission),
      recordRefusals: (refusals) => recordRefusals(database.prisma, refusals),
    })
    stops.push(listener.close)
    if (environment.querySocket) {
      const shutDown = (): unknown => process.kill(process.pid, 'SIGTERM')
      stops.push(await startQuerySocket(intake, environment.querySocket, listener.policy, shutDown))
    }
    const token = await createSetupToken(database.prisma)
    const web = await startWebServer({
      ...services,
      scanner,
      certificates,
      metrics,
      demoInbox,
      isDraining: listener.isDraining,
    })
    // The listener drains first, while the health check can still say so.
    stops.push(web.close, listener.close)
    await services.site.remember(web.url)
    await rememberListeners(environment.dataDir, { smtp: listener.addresses, http: web.address })
    return {
      services,
      smtpAddresses: listener.addresses,
      url: web.url,
      setupUrl: token && `${web.url}/setup?token=${token}`,
      outdated,
      stop,
    }
  } catch (error) {
    await stop()
    throw error
  }
}
