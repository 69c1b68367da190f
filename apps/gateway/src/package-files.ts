import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'prisma', 'migrations'))) return folder
  if (dirname(folder) === folder) throw new Error('This copy of Postern lacks its prisma/migrations folder')
  return findRoot(dirname(folder))
}

// Searched for, because this file runs both from the source tree and from the bundle.
const root = findRoot(dirname(fileURLToPath(import.meta.url)))

export const packageFiles = {
  manifest: join(root, 'package.json'),
  migrations: join(root, 'prisma/migrations'),
  webClient: join(root, 'apps/web/dist'),
  scanWorker: join(root, 'apps/gateway/dist/scan-worker.js'),
  databaseKeeper: join(root, 'apps/gateway/dist/database-keeper.js'),
}
