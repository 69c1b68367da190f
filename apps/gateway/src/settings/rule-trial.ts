import { randomUUID } from 'node:crypto'
import { ABSTAINED, foldAddress, toCrlf } from '@postern/analyzers'
import type { RuleResult, RuleTrial } from '@postern/shared'
import type { Scanner } from '../scanning/pool.ts'
import { type Catalogue, findList } from './catalogue.ts'
import type { Layer } from './layers.ts'
import { atLine } from './text-file.ts'

const DEADLINE_SECONDS = 5

/** Runs one condition on a sample, in a scanning thread, where a slow pattern can be stopped. */
export async function tryRule(
  { catalogue, scanner }: { catalogue: Catalogue; scanner: Scanner },
  { when, message, sender, recipient, client, helo }: RuleTrial,
): Promise<RuleResult> {
  const rules = findList(catalogue, 'rules')
  const text = `trial=${JSON.stringify({ when, points: 1 })}`
  const { key, value } = atLine({ place: 'The rule', text }, rules.kind.parse)
  // As a shipped layer, it takes the place of all other rules.
  const layer: Layer = {
    name: 'shipped',
    version: randomUUID(),
    values: {},
    lists: new Map([[rules.name, new Map([[key, value]])]]),
  }
  const { outcomes } = await scanner.scan({
    raw: toCrlf(Buffer.from(message)),
    envelope: {
      sender,
      client: { address: client, helo, isLocal: true },
      serverName: '',
      receivedAt: Date.now(),
    },
    addressees: [{ layers: [layer], recipient: { address: foldAddress(recipient), ownAddresses: [] } }],
    only: [rules.section.id],
    hostname: '',
    deadlineSeconds: DEADLINE_SECONDS,
  })
  const codes = outcomes.flatMap(({ findings }) => findings.map(({ code }) => code))
  if (codes.includes(ABSTAINED) || codes.includes('failed')) return { result: 'too-slow' }
  return { result: codes.includes('rule') ? 'matches' : 'does-not-match' }
}
