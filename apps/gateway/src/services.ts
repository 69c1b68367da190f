import type { Dns } from '@postern/analyzers'
import type { TaskList } from 'graphile-worker'
import type { Logger } from 'pino'
import { z } from 'zod'
import { forgetOldAudit } from './accounts/audit.ts'
import { createDirectory, type Directory } from './accounts/directory.ts'
import { proveRecentClaims } from './accounts/domain-proof.ts'
import { createHostGuard, type HostGuard } from './accounts/host-guard.ts'
import { createLearningMode, type LearningMode } from './accounts/learning-mode/learning-mode.ts'
import { forgetExpiredLogins } from './accounts/login.ts'
import { runScheduledBackup } from './backup/scheduled.ts'
import { createSecrets, type Secrets } from './data-folder/keys.ts'
import { loadSecretKey } from './data-folder/secret-key.ts'
import { createSite, type Site } from './data-folder/site.ts'
import { type Changes, createChanges } from './database/changes.ts'
import { type Database, openDatabase } from './database/database.ts'
import { createConnections } from './delivery/connections.ts'
import { type Courier, createCourier } from './delivery/courier.ts'
import { createRouter } from './delivery/router.ts'
import { createResolver } from './dns/resolver.ts'
import type { Environment } from './environment.ts'
import { applyRetention } from './jail/retention.ts'
import { createModelPort } from './learning/model-store.ts'
import { expireAllWords, teachPending } from './learning/pending.ts'
import { sendWelcomes } from './login/welcome.ts'
import { type Activity, createActivity } from './monitoring/activity.ts'
import { createLog } from './monitoring/log.ts'
import { createTranscripts, type Transcripts } from './monitoring/transcripts.ts'
import { runDigestRound } from './responses/digest/rounds.ts'
import { reportFailures } from './responses/failure-reports.ts'
import { forgetOldReplies } from './responses/replies/records.ts'
import { loadCatalogue } from './scanning/plugins.ts'
import { createSenderState, type SenderState } from './senders/state.ts'
import type { Catalogue } from './settings/catalogue.ts'
import { createSettingsEditor, type SettingsEditor } from './settings/editing.ts'
import { createLayerStore, type LayerStore } from './settings/layer-store.ts'
import { sealPlainSecrets } from './settings/plain-secrets.ts'
import { readHostname } from './smtp/policy.ts'
import { enforceQuota } from './tenants/quota.ts'

export interface Services {
  environment: Environment
  log: Logger
  transcripts: Transcripts
  activity: Activity
  catalogue: Catalogue
  database: Database
  changes: Changes
  layers: LayerStore
  editor: SettingsEditor
  directory: Directory
  hosts: HostGuard
  learningMode: LearningMode
  secrets: Secrets
  site: Site
  state: SenderState
  models: ReturnType<typeof createModelPort>
  dns: Dns | undefined
  courier: Courier
  tasks: TaskList
  close(): Promise<void>
}

/** The composition root: what the server and the commands share. `gateway.ts` adds what listens. */
export async function openServices(environment: Environment, logLevel: string): Promise<Services> {
  const activity = createActivity()
  const log = createLog(logLevel, activity)
  const transcripts = createTranscripts(log)
  const catalogue = await loadCatalogue(environment.plugins)
  const database = await openDatabase(environment)
  const changes = createChanges()
  const secrets = createSecrets(() => loadSecretKey(database.pool, environment))
  const site = createSite(environment)
  const layers = createLayerStore({ database, changes, catalogue, secrets, log })
  const directory = createDirectory(database, changes)
  const dns = createResolver(environment.dnsServers, activity)
  const hosts = createHostGuard({ database, changes, layers })
  const router = createRouter({ hosts, database, changes, directory, secrets, dns, relay: environment.relay })
  const connections = createConnections(transcripts.outgoing)
  const state = createSenderState(database)
  const courier = createCourier({ database, layers, router, connections, log, activity })

  const tasks: TaskList = {
    deliver: (payload) => courier.deliver(z.object({ batch: z.string() }).parse(payload).batch),
    async 'report-failures'(payload) {
      await reportFailures(
        { database, secrets },
        z.object({ tenantId: z.string() }).parse(payload).tenantId,
        await readHostname(layers),
      )
    },
    learn: (payload) => teachPending(database, z.object({ tenantId: z.string() }).parse(payload).tenantId),
    welcome: (payload) => sendWelcomes({ database, layers, site }, payload),
    quota: (payload) =>
      enforceQuota({ database, state }, z.object({ tenantId: z.string() }).parse(payload).tenantId),
    prove: () => proveRecentClaims({ database, dns }),
    'sync-directories': async () =>
      (await import('./ldap/sync.ts')).syncDueDirectories({ database, changes, hosts, secrets, log }),
    digests: () => runDigestRound({ database, layers, secrets, site, log }),
    async backup(payload) {
      const { now } = z.object({ now: z.boolean().optional() }).parse(payload)
      await runScheduledBackup({ database, layers, environment, log }, now ? 'now' : 'if-due')
    },
    prune: () => state.prune(),
    async daily() {
      log.info({ expired: await applyRetention({ database, layers }) }, 'retention applied')
      await forgetExpiredLogins(database.prisma)
      await forgetOldAudit(database.prisma, layers)
      await sealPlainSecrets({ database, catalogue, secrets })
      await forgetOldReplies(database.prisma)
      await expireAllWords(database, layers)
    },
  }

  async function close(): Promise<void> {
    connections.close()
    await database.close()
  }
  const editor = createSettingsEditor(database, layers, changes, { secrets, hosts })
  return {
    environment,
    log,
    transcripts,
    activity,
    catalogue,
    database,
    changes,
    layers,
    editor,
    directory,
    secrets,
    hosts,
    learningMode: createLearningMode({
      database,
      changes,
      layers,
      directory,
      state,
      hosts,
      router,
      connections,
      log,
    }),
    site,
    state,
    models: createModelPort(database, changes),
    dns,
    courier,
    tasks,
    close,
  }
}
