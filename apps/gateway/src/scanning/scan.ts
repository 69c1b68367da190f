import {
  type Analyzer,
  type Context,
  type Raised,
  type Recipient,
  type Scan,
  ServiceDown,
} from '@postern/analyzers'
import { messageOf } from '../errors.ts'
import { failureOf, type Scored, scoreFindings } from './findings.ts'
import type { AnalyzerSetup, Profile } from './profile.ts'

/** Runs one analyzer, and rejects if it takes too long. */
export type Guard = (analyzer: Analyzer, run: () => Raised[] | Promise<Raised[]>) => Promise<Raised[]>

/** The scan must start again in a thread of its own, where its time is its own. */
export class NeedsOwnThread extends Error {}

function contextFor(
  scan: Scan,
  profile: Profile,
  setup: AnalyzerSetup,
  recipient: Recipient | undefined,
): Context {
  const { analyzer, settings, lists } = setup
  function configurationOf({ id }: { id: string }): AnalyzerSetup {
    const other = analyzer.uses?.includes(id) ? profile.setups.get(id) : undefined
    if (!other) throw new Error(`it reads the settings of "${id}" without naming it in "uses"`)
    return other
  }
  return {
    ...scan,
    settings,
    lists,
    organisation: profile.organisation,
    recipient: analyzer.readsRecipient ? recipient : undefined,
    // A setup was resolved from that same analyzer's declaration, which the types cannot follow.
    configurationOf: configurationOf as unknown as Context['configurationOf'],
  }
}

/**
 * Returns a function that finds what each analyzer has to say to one recipient of this message.
 * Recipients whose settings for an analyzer are the same share its run.
 */
export function analyzeFor(
  scan: Scan,
  guard: Guard,
  only?: readonly string[],
): (profile: Profile, recipient: Recipient | undefined) => Promise<Scored[]> {
  const shared = new Map<AnalyzerSetup, Promise<Scored[]>>()

  async function run(
    profile: Profile,
    setup: AnalyzerSetup,
    recipient: Recipient | undefined,
  ): Promise<Scored[]> {
    const { analyzer } = setup
    try {
      return scoreFindings(
        setup,
        await guard(analyzer, () => analyzer.analyze(contextFor(scan, profile, setup, recipient))),
      )
    } catch (error) {
      if (error instanceof NeedsOwnThread || (error instanceof ServiceDown && analyzer.guardsSafety))
        throw error
      return [failureOf(analyzer, messageOf(error))]
    }
  }

  return async (profile, recipient) => {
    const active = [...profile.setups.values()].filter(
      ({ analyzer, settings }) =>
        (settings.enabled || analyzer.alwaysRuns) && (only?.includes(analyzer.id) ?? true),
    )
    const runs = active.map((setup) => {
      const result = shared.get(setup) ?? run(profile, setup, recipient)
      if (!setup.analyzer.readsRecipient) shared.set(setup, result)
      return result
    })
    return (await Promise.all(runs)).flat()
  }
}
