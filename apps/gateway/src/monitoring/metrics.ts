import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'
import type { Live } from '../nodes/live.ts'
import type { Scanner } from '../scanning/pool.ts'
import type { Services } from '../services.ts'
import type { Certificates } from '../tls/watching.ts'
import { addStoreGauges } from './store-gauges.ts'

export interface Metrics {
  registry: Registry
  /** The same scanner, with its times and failures counted. */
  measuring(scanner: Scanner): Scanner
}

type Needs = Pick<Services, 'activity' | 'database' | 'environment' | 'catalogue'> & {
  certificates: Certificates
  live: Live
}

const SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30]
const ANALYZER_TOTALS = [
  ['runs', 'Runs of each analyzer.'],
  ['seconds', 'Its time, with waiting.'],
  ['failures', 'Runs that threw or were late.'],
] as const
/** Gauges that are named like counters, which promtool refuses. */
const MISNAMED = ['handles', 'requests', 'resources'].map((what) => `postern_nodejs_active_${what}_total`)

/** No label holds an address, a domain or a tenant, so the number of series is fixed. */
export function createMetrics(needs: Needs): Metrics {
  const { activity, catalogue, certificates, live } = needs
  const registry = new Registry()
  const named = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
    name: `postern_${name}`,
    help,
    registers: [registry],
  })
  /** Known values start at zero, so that Prometheus sees their first increase. */
  function counter(name: string, help: string, label?: string, values: readonly string[] = []): Counter {
    const made = new Counter({ ...named(name, help), labelNames: label ? [label] : [] })
    for (const value of values) made.labels(value).inc(0)
    return made
  }
  const connections = counter('smtp_connections_total', 'SMTP connections.', 'result', [
    'accepted',
    'refused',
  ])
  const refusals = counter('refusals_total', 'Recipients not accepted.', 'kind', ['rejected', 'deferred'])
  const verdicts = counter('verdicts_total', 'Accepted recipients.', 'verdict', ['good', 'spam', 'trash'])
  const actions = counter('actions_total', 'What was done for accepted recipients.', 'action')
  const bytes = counter('received_bytes_total', 'The size of accepted messages.')
  const tries = counter('delivery_attempts_total', 'Tries to deliver.', 'result', [
    'sent',
    'waiting',
    'failed',
  ])
  // Summed here and handed over when asked for: a labelled counter costs too much for seventy counts a message.
  const totals = new Map(catalogue.analyzers.map(({ id }) => [id, { runs: 0, seconds: 0, failures: 0 }]))
  for (const [part, help] of ANALYZER_TOTALS) {
    new Counter({
      ...named(`analyzer_${part}_total`, help),
      labelNames: ['analyzer'],
      collect() {
        this.reset()
        for (const [analyzer, total] of totals) this.inc({ analyzer }, total[part])
      },
    })
  }
  const failedScans = counter('scan_failures_total', 'Scans that gave no verdict, as when clamd is down.')
  const lookUps = counter('dns_lookups_total', 'DNS look-ups past the cache.', 'result', ['found', 'failed'])
  const dropped = counter('log_drops_total', 'Times that lines for a log were dropped.')
  const scans = new Histogram({ ...named('scan_duration_seconds', 'The time of a scan.'), buckets: SECONDS })
  const dns = new Histogram({ ...named('dns_duration_seconds', 'The time of a look-up.'), buckets: SECONDS })

  activity.on('connection', (result) => connections.inc({ result }))
  activity.on('delivery', (result) => tries.inc({ result }))
  activity.on('logDropped', () => dropped.inc())
  activity.on('lookUp', (result, seconds) => {
    lookUps.inc({ result })
    dns.observe(seconds)
  })
  activity.on('answered', ({ recipients, size }) => {
    if (recipients[0]?.action) bytes.inc(size)
    for (const { status, action } of recipients) {
      if (action) {
        verdicts.inc({ verdict: status })
        actions.inc({ action })
      } else refusals.inc({ kind: status })
    }
  })

  new Gauge({
    ...named('smtp_open_connections', 'SMTP connections that are open.'),
    collect() {
      this.set(live.connections.size)
    },
  })
  new Gauge({
    ...named('certificate_expiry_timestamp_seconds', 'When the certificate in use expires.'),
    labelNames: ['use'],
    collect() {
      for (const { use, current } of certificates.all) this.set({ use }, current.expiresAt.getTime() / 1000)
    },
  })
  addStoreGauges(needs, (name, help, labelNames = []) => new Gauge({ ...named(name, help), labelNames }))
  collectDefaultMetrics({ register: registry, prefix: 'postern_', eventLoopMonitoringPrecision: 100 })
  for (const name of MISNAMED) registry.removeSingleMetric(name)

  return {
    registry,
    measuring: (scanner) => ({
      async scan(request) {
        const stopTimer = scans.startTimer()
        const result = await scanner.scan(request).catch((error) => {
          failedScans.inc()
          throw error
        })
        stopTimer()
        const { analyzers, seconds, failures } = result.runs
        for (const [index, analyzer] of analyzers.entries()) {
          const total = totals.get(analyzer)
          if (!total) continue
          total.runs++
          total.seconds += seconds[index] ?? 0
          total.failures += Number(failures.includes(index))
        }
        return result
      },
    }),
  }
}
