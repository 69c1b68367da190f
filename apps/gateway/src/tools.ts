// What the repository's own scripts need from the gateway. Not a public interface.
export { startEmbedded } from './database/embedded.ts'
export { migrate } from './database/migrate.ts'
export { referencePages } from './settings/reference.ts'
