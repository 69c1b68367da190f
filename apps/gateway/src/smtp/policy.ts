import { hostname as machineName } from 'node:os'
import type { SettingsOf } from '@postern/analyzers'
import type { Logger } from 'pino'
import { type Changes, DIRECTORY } from '../database/changes.ts'
import type { Database } from '../database/database.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { INSTALLATION } from '../settings/layers.ts'
import { smtpSection } from '../settings/sections.ts'
import { type AccessRule, compileAccessList, loadAccessRules } from './access-list.ts'

export interface ListenerPolicy extends SettingsOf<typeof smtpSection.settings> {
  accessRuleFor(address: string): AccessRule | undefined
}

export async function readHostname(layers: LayerStore): Promise<string> {
  return (await layers.read(smtpSection, {})).hostname || machineName().toLowerCase()
}

interface Needs {
  database: Database
  layers: LayerStore
  changes: Changes
  log: Logger
}

/**
 * Calls `apply` with the policy now and after each change. The listener keeps the last one, so that it
 * can still greet a sender, and answer 451, while the database is away.
 */
export async function followPolicy(
  { database, layers, changes, log }: Needs,
  apply: (policy: ListenerPolicy) => void,
): Promise<void> {
  async function load(): Promise<void> {
    const [settings, hostname, rules] = await Promise.all([
      layers.read(smtpSection, {}),
      readHostname(layers),
      loadAccessRules(database.prisma),
    ])
    apply({ ...settings, hostname, accessRuleFor: compileAccessList(rules) })
  }
  let loading = load()
  await loading
  changes.on('change', (topic) => {
    if (topic !== undefined && topic !== DIRECTORY && topic !== INSTALLATION) return
    loading = loading
      .then(load)
      .catch((error) => log.error({ err: error }, 'could not reload the SMTP settings'))
  })
}
