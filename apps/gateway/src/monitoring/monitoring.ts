import { type AlertNeeds, reviewAlerts } from '../alerts/episodes.ts'
import type { Services } from '../services.ts'
import { followInstallation } from '../settings/following.ts'
import { alertsSection, logsSection } from './sections.ts'
import { startStatisticsFiles } from './statistics-files.ts'

type Needs = AlertNeeds & Pick<Services, 'changes' | 'activity' | 'transcripts'>

const ROUND_MS = 60_000

/** Each node's own watch: its log's settings, its statistics files and the alerts. Returns a function that stops it. */
export async function startMonitoring(needs: Needs): Promise<() => Promise<void>> {
  const { layers, log, transcripts, certificates } = needs
  const startingLevel = log.level
  let logs = await layers.read(logsSection, {})
  const statistics = startStatisticsFiles(needs, () => logs)

  let isStopped = false
  let isRoundWaiting = false
  let rounds = Promise.resolve()
  function addRound(): void {
    if (isRoundWaiting || isStopped) return
    isRoundWaiting = true
    rounds = rounds.then(async () => {
      isRoundWaiting = false
      await reviewAlerts(needs).catch((error) =>
        log.error({ err: error }, 'the alerts could not be reviewed'),
      )
      await statistics.prune().catch((error) => log.error({ err: error }, 'old statistics files remain'))
    })
  }

  let limits: string | undefined
  await followInstallation(needs, async () => {
    logs = await layers.read(logsSection, {})
    log.level = logs.level === 'default' ? startingLevel : logs.level
    transcripts.choose(logs.transcripts)
    const newLimits = JSON.stringify([await layers.read(alertsSection, {}), logs.statisticsDays])
    if (limits !== undefined && limits !== newLimits) addRound()
    limits = newLimits
  })
  for (const { events } of certificates.all) events.on('refused', addRound).on('renewed', addRound)
  const timer = setInterval(addRound, ROUND_MS)

  return async () => {
    isStopped = true
    clearInterval(timer)
    await statistics.close()
    await rounds
  }
}
