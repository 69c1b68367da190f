import {
  type Analyzer,
  type Context,
  checkEdit,
  type Raised,
  type Recipient,
  type Scan,
  ServiceDown,
} from '@postern/analyzers'
import { messageOf } from '../errors.ts'
import { failureOf, type Scored, scoreFindings } from './findings.ts'
import type { AnalyzerSetup, Profile } from './profile.ts'

export type Findings = Raised[] | Promise<Raised[]>

/** Runs one analyzer, and fails if it takes too long. Most answer at once, and then no promise is made. */
export type Guard = (analyzer: Analyzer, run: () => Findings) => Findings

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
    message: scan.message,
    envelope: scan.envelope,
    ports: scan.ports,
    settings,
    lists,
    organisation: profile.organisation,
    recipient: analyzer.readsRecipient ? recipient : undefined,
    // A setup was resolved from that same analyzer's declaration, which the types cannot follow.
    configurationOf: configurationOf as unknown as Context['configurationOf'],
  }
}

function failed(analyzer: Analyzer, error: unknown): Scored[] {
  if (error instanceof NeedsOwnThread || (error instanceof ServiceDown && analyzer.guardsSafety)) throw error
  return [failureOf(analyzer, messageOf(error))]
}

type Run = Scored[] | Promise<Scored[]>

/**
 * Returns a function that finds what each analyzer has to say to one recipient of this message.
 * Recipients whose settings for an analyzer are the same share its run.
 */
export function analyzeFor(
  scan: Scan,
  guard: Guard,
  only?: readonly string[],
): (profile: Profile, recipient: Recipient | undefined) => Promise<Scored[]> {
  const raisedBy = new Map<symbol, Findings>()
  const shared = new Map<AnalyzerSetup, Run>()

  function score(setup: AnalyzerSetup, raised: Raised[]): Scored[] {
    for (const { edits } of raised) if (edits) for (const edit of edits) checkEdit(scan.message, edit)
    return scoreFindings(setup, raised)
  }

  async function scoreLater(setup: AnalyzerSetup, raised: Findings): Promise<Scored[]> {
    try {
      return score(setup, await raised)
    } catch (error) {
      return failed(setup.analyzer, error)
    }
  }

  function raise(profile: Profile, setup: AnalyzerSetup, recipient: Recipient | undefined): Findings {
    try {
      return guard(setup.analyzer, () => setup.analyzer.analyze(contextFor(scan, profile, setup, recipient)))
    } catch (error) {
      return Promise.reject(error)
    }
  }

  function run(profile: Profile, setup: AnalyzerSetup, recipient: Recipient | undefined): Run {
    const raised = raisedBy.get(setup.runKey) ?? raise(profile, setup, recipient)
    if (!setup.analyzer.readsRecipient) raisedBy.set(setup.runKey, raised)
    if (!Array.isArray(raised)) return scoreLater(setup, raised)
    try {
      return score(setup, raised)
    } catch (error) {
      return failed(setup.analyzer, error)
    }
  }

  return async (profile, recipient) => {
    const runs: Run[] = []
    for (const setup of profile.setups.values()) {
      const { analyzer, settings } = setup
      if (!(settings.enabled || analyzer.alwaysRuns) || (only && !only.includes(analyzer.id))) continue
      const known = shared.get(setup)
      const result = known ?? run(profile, setup, recipient)
      if (!known && !analyzer.readsRecipient) shared.set(setup, result)
      if (!Array.isArray(result) || result.length > 0) runs.push(result)
    }
    const none: Scored[] = []
    return none.concat(...(await Promise.all(runs)))
  }
}
