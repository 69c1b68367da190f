import type { Command } from 'commander'

/** In the order of `--help`. A command's code loads only when it is used, which halves its start-up time. */
export const COMMANDS: Record<string, () => Promise<Command>> = {
  serve: async () => (await import('./serve.ts')).serveCommand,
  import: async () => (await import('./files.ts')).importCommand,
  export: async () => (await import('./files.ts')).exportCommand,
  passwd: async () => (await import('./accounts.ts')).passwdCommand,
  login: async () => (await import('./login.ts')).loginCommand,
  token: async () => (await import('./tokens.ts')).tokenCommand,
  settings: async () => (await import('./settings.ts')).settingsCommand,
  list: async () => (await import('./lists.ts')).listsCommand,
  'what-if': async () => (await import('./what-if.ts')).whatIfCommand,
  route: async () => (await import('./routes.ts')).routeCommand,
  jail: async () => (await import('./jail.ts')).jailCommand,
  track: async () => (await import('./tracking.ts')).trackCommand,
  share: async () => (await import('./shares.ts')).sharesCommand,
  queue: async () => (await import('./queue.ts')).queueCommand,
  scan: async () => (await import('./scan.ts')).scanCommand,
  evaluate: async () => (await import('./evaluate.ts')).evaluateCommand,
  tenant: async () => (await import('./accounts.ts')).tenantsCommand,
  bundle: async () => (await import('./bundles.ts')).bundleCommand,
  state: async () => (await import('./senders.ts')).stateCommand,
  blacklists: async () => (await import('./senders.ts')).blacklistsCommand,
  train: async () => (await import('./train.ts')).trainCommand,
  model: async () => (await import('./models.ts')).modelsCommand,
  audit: async () => (await import('./accounts.ts')).auditCommand,
}
