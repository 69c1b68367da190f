// What the repository's own scripts need from the gateway. Not a public interface.

export { authenticate, Message, reverseQuery } from '@postern/analyzers'
export { COMMANDS } from './cli/commands.ts'
export { commandsPage } from './cli/reference.ts'
export { startEmbedded } from './database/embedded.ts'
export { migrate } from './database/migrate.ts'
export { createResolver } from './dns/resolver.ts'
export { openApiDocument, routesPage } from './http/reference.ts'
export { loadCatalogue } from './scanning/plugins.ts'
export { createScanPool } from './scanning/pool.ts'
export { referencePages } from './settings/reference.ts'
