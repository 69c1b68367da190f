import { availableParallelism } from 'node:os'
import type { Catalogue } from '../settings/catalogue.ts'
import { restrainCompiler } from './compiler.ts'
import type { HostCalls, Job, ScanRequest, ScanResult } from './job.ts'
import { NeedsOwnThread } from './scan.ts'
import { ScanThread, ThreadLost } from './thread.ts'

export interface Scanner {
  scan(request: ScanRequest): Promise<ScanResult>
}

export interface ScanPool extends Scanner {
  size: number
  ready(): Promise<unknown>
  close(): Promise<void>
}

export interface PoolOptions {
  catalogue: Catalogue
  plugins: readonly string[]
  size?: number
  services?: Partial<Omit<HostCalls, 'layer'>>
}

/** Enough of a message that stops a thread by itself to say who sent it. */
const HEAD_BYTES = 64 * 1024

const notConfigured = (): Promise<never> => Promise.reject(new Error('this service is not available here'))

/** Scans in threads that can be killed. Whatever a message does to one, the others' verdicts are unaffected. */
export function createScanPool({
  catalogue,
  plugins,
  size = availableParallelism(),
  services,
}: PoolOptions): ScanPool {
  let threads = Array.from({ length: size }, () => new ScanThread(plugins))
  let aloneQueue: Promise<unknown> = Promise.resolve()
  let isClosed = false

  function runShared(job: Job, calls: HostCalls): Promise<ScanResult> {
    threads = threads.map((thread) => (thread.isDead ? new ScanThread(plugins) : thread))
    return threads.reduce((best, thread) => (thread.load < best.load ? thread : best)).run(job, calls)
  }

  function runAlone(job: Job, calls: HostCalls): Promise<ScanResult> {
    const result = aloneQueue.then(() => {
      const thread = new ScanThread(plugins)
      return thread.run(job, calls).finally(() => thread.stop('its job is done'))
    })
    aloneQueue = result.catch(() => {})
    return result
  }

  /** Changes the job so that the next try gets further, or throws if nothing is left to change. */
  function adapt(job: Job, error: unknown): void {
    if (error instanceof NeedsOwnThread) job.isAlone = true
    else if (!(error instanceof ThreadLost)) throw error
    else if (error.culprit === 'other') return
    else if (error.culprit) job.broken[error.culprit.analyzer] = error.message
    else if (!job.isAlone) job.isAlone = true
    else if (catalogue.analyzers.every(({ id }) => job.broken[id])) throw error
    else {
      job.broken = Object.fromEntries(
        catalogue.analyzers.map(({ id }) => [id, `the message could not be read: ${error.message}`]),
      )
      job.raw = job.raw.subarray(0, HEAD_BYTES)
    }
  }

  async function scan(request: ScanRequest): Promise<ScanResult> {
    const layers = new Map(
      [...request.addressees.flatMap((addressee) => addressee.layers), ...(request.sentBy ?? [])].map(
        (layer) => [layer.version, layer],
      ),
    )
    const calls: HostCalls = {
      dns: services?.dns ?? notConfigured,
      recall: services?.recall ?? (async () => []),
      callOut: services?.callOut ?? notConfigured,
      models: services?.models ?? (async () => ({ tenant: undefined, personal: undefined })),
      layer: async (version) => layers.get(version) ?? notConfigured(),
    }
    const addressees = request.addressees.map((addressee) => ({
      ...addressee,
      layers: addressee.layers.map((layer) => layer.version),
    }))
    const job: Job = {
      ...request,
      addressees,
      sentBy: request.sentBy?.map((layer) => layer.version),
      broken: {},
      isAlone: false,
    }
    while (!isClosed) {
      try {
        return await (job.isAlone ? runAlone(job, calls) : runShared(job, calls))
      } catch (error) {
        adapt(job, error)
      }
    }
    throw new Error('Postern is stopping')
  }

  return {
    size,
    scan,
    // Not sooner: a changed flag voids the compiled copies of Node's own modules, from which a thread starts.
    ready: () => Promise.all(threads.map((thread) => thread.ready)).then(restrainCompiler),
    async close() {
      isClosed = true
      await Promise.all(threads.map((thread) => thread.stop('Postern is stopping')))
    },
  }
}
