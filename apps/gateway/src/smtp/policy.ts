import { hostname as machineName } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Dns, SettingsOf } from '@postern/analyzers'
import type { Logger } from 'pino'
import { type Changes, DIRECTORY } from '../database/changes.ts'
import type { Database } from '../database/database.ts'
import { compileNetworks, matchRanges, type Networks } from '../senders/networks.ts'
import { networkSection, throttleSection } from '../senders/sections.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { INSTALLATION } from '../settings/layers.ts'
import { smtpSection } from '../settings/sections.ts'
import { type AccessRule, compileAccessList, loadAccessRules } from './access-list.ts'

export interface ListenerPolicy extends SettingsOf<typeof smtpSection.settings> {
  greetingPauseSeconds: number
  accessRuleFor(address: string): AccessRule | undefined
  standingOf: Networks
  isProxy(address: string): boolean
  isAdminNetwork(address: string): boolean
  mayUseXclient(address: string): boolean
  /** It brings many senders' mail, so that the limits for one client do not fit it. */
  carriesOthers(address: string): boolean
}

export async function readHostname(layers: LayerStore): Promise<string> {
  return (await layers.read(smtpSection, {})).hostname || machineName().toLowerCase()
}

const RELOAD_PATIENCE_MS = 1000

interface Needs {
  database: Database
  layers: LayerStore
  changes: Changes
  dns: Dns | undefined
  log: Logger
}

/**
 * Calls `apply` with the policy now and after each change. The listener keeps the last one, so that it
 * can still greet a sender, and answer 451, while the database is away. Returns a function that gives,
 * during a reload, something to wait for.
 */
export async function followPolicy(
  { database, layers, changes, dns, log }: Needs,
  apply: (policy: ListenerPolicy) => void,
): Promise<() => Promise<unknown> | undefined> {
  async function load(): Promise<void> {
    const [settings, hostname, rules] = await Promise.all([
      layers.read(smtpSection, {}),
      readHostname(layers),
      loadAccessRules(database.prisma),
    ])
    const { trustedRelays, localNetworks, proxyFrom, xclientFrom, adminNetworks } = await layers.read(
      networkSection,
      {},
    )
    apply({
      ...settings,
      hostname,
      greetingPauseSeconds: (await layers.read(throttleSection, {})).greetingPauseSeconds,
      accessRuleFor: compileAccessList(rules),
      standingOf: compileNetworks(trustedRelays, localNetworks, dns),
      isProxy: matchRanges(proxyFrom),
      isAdminNetwork: matchRanges(adminNetworks),
      mayUseXclient: matchRanges(xclientFrom),
      carriesOthers: matchRanges([...trustedRelays, ...xclientFrom]),
    })
  }
  let loading = load()
  await loading
  let reloads = 0
  changes.on('change', (topic) => {
    if (topic !== undefined && topic !== DIRECTORY && topic !== INSTALLATION) return
    reloads++
    loading = loading
      .then(load)
      .catch((error) => log.error({ err: error }, 'could not reload the SMTP settings'))
      .finally(() => reloads--)
  })
  return () => (reloads > 0 ? Promise.race([loading, sleep(RELOAD_PATIENCE_MS)]) : undefined)
}
