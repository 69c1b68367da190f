// Writes the manual's generated pages. With --check, fails if one is stale instead.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { commandsPage, referencePages, routesPage } from '../apps/gateway/dist/tools.js'

const pages = { ...referencePages(), 'commands.md': await commandsPage(), 'routes.md': await routesPage() }
for (const [name, text] of Object.entries(pages)) {
  const path = `docs/${name}`
  if (!process.argv.includes('--check')) {
    writeFileSync(path, text)
  } else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    console.error(`${path} is stale. Run \`npm run docs\`.`)
    process.exitCode = 1
  }
}
