// Fails if something in compatibility/snapshots was removed or changed incompatibly.
// With --refresh, it also records what was added.
import { COMMANDS, loadCatalogue, openApiDocument } from '../../apps/gateway/dist/tools.js'
import { pluginContractOf } from './plugin-contract.js'
import { holdToSnapshots } from './snapshots.js'
import { commandsOf, findingsOf, routesOf, settingsOf } from './surfaces.js'

const catalogue = await loadCatalogue([])
const surfaces = {
  openapi: routesOf(await openApiDocument()),
  commands: commandsOf(await Promise.all(Object.values(COMMANDS).map((load) => load()))),
  settings: settingsOf(catalogue),
  findings: findingsOf(catalogue),
  'plugin-contract': pluginContractOf(process.cwd()),
}
const breaks = holdToSnapshots('compatibility/snapshots', surfaces, {
  refresh: process.argv.includes('--refresh'),
})
if (breaks.length > 0) {
  console.error([...breaks, 'People rely on these: keep the old form working beside the new one.'].join('\n'))
  process.exitCode = 1
}
