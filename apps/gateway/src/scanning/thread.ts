import { Worker } from 'node:worker_threads'
import { messageOf } from '../errors.ts'
import { packageFiles } from '../package-files.ts'
import { pastDeadline } from './deadlines.ts'
import {
  Beacon,
  COMPILING,
  type FromThread,
  type HostCalls,
  type Job,
  NO_ANALYZER,
  type ScanResult,
  type ToThread,
} from './job.ts'
import { createOutbox } from './outbox.ts'
import { NeedsOwnThread } from './scan.ts'

/** The thread died, or was stopped, while it held this job. */
export class ThreadLost extends Error {
  /** The analyzer to blame, `other` if it was another job's, or undefined if nobody can tell. */
  readonly culprit: { analyzer: string } | 'other' | undefined

  constructor(why: string, culprit: ThreadLost['culprit']) {
    super(why)
    this.culprit = culprit
  }
}

interface Running {
  job: Job
  calls: HostCalls
  resolve(result: ScanResult): void
  reject(error: Error): void
}

const WATCH_MS = 100
const COMPILING_SECONDS = 300
const HEAP_MB = 1536

/** One scanning thread and its watchdog. Once dead, it stays dead. */
export class ScanThread {
  readonly ready: Promise<void>
  isDead = false
  readonly #worker: Worker
  readonly #send: (message: ToThread) => void
  readonly #beacon = new Int32Array(new SharedArrayBuffer(4 * Beacon.slots)).fill(NO_ANALYZER)
  readonly #running = new Map<number, Running>()
  readonly #watchdog = setInterval(() => this.#watch(), WATCH_MS).unref()
  #analyzerIds: string[] | undefined
  #lastId = 0
  #lastPulse = 0
  #silentMs = 0

  constructor(plugins: readonly string[]) {
    const workerData = { plugins, beacon: this.#beacon }
    this.#worker = new Worker(packageFiles.scanWorker, {
      workerData,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    })
    this.#send = createOutbox(this.#worker)
    this.#worker.on('message', (messages: FromThread[]) => {
      for (const message of messages) this.#receive(message)
    })
    this.#worker.on('error', (error) => void this.stop(messageOf(error)))
    this.#worker.on('exit', () => void this.stop('it ended its thread'))
    this.ready = new Promise((resolve, reject) =>
      this.#worker.once('message', () => resolve()).once('error', reject),
    )
    this.ready.catch(() => {})
  }

  get load(): number {
    return this.#running.size
  }

  run(job: Job, calls: HostCalls): Promise<ScanResult> {
    return new Promise((resolve, reject) => {
      this.#running.set(++this.#lastId, { job, calls, resolve, reject })
      this.#send({ type: 'job', id: this.#lastId, job })
    })
  }

  async stop(why: string): Promise<void> {
    if (this.isDead) return
    this.isDead = true
    clearInterval(this.#watchdog)
    const analyzer = this.#analyzerIds?.[Atomics.load(this.#beacon, Beacon.analyzer)]
    for (const [id, { reject }] of this.#running) {
      const culprit = analyzer ? (id === this.#beacon[Beacon.job] ? { analyzer } : 'other') : undefined
      // A thread that never started is no fault of the message's.
      reject(
        this.#analyzerIds
          ? new ThreadLost(why, culprit)
          : new Error(`A scanning thread did not start: ${why}`),
      )
    }
    this.#running.clear()
    await this.#worker.terminate()
  }

  /** Counts its own ticks and not the clock, so that a paused machine does not look like a stuck thread. */
  #watch(): void {
    const pulse = Atomics.load(this.#beacon, Beacon.pulse)
    const [first] = this.#running.values()
    this.#silentMs = pulse === this.#lastPulse && first && this.#analyzerIds ? this.#silentMs + WATCH_MS : 0
    this.#lastPulse = pulse
    const seconds =
      Atomics.load(this.#beacon, Beacon.analyzer) === COMPILING
        ? COMPILING_SECONDS
        : first?.job.deadlineSeconds
    if (seconds && this.#silentMs > seconds * 1000) void this.stop(pastDeadline(seconds))
  }

  #receive(message: FromThread): void {
    if (message.type === 'ready') {
      this.#analyzerIds = message.analyzerIds
      return
    }
    const running = this.#running.get(message.id)
    if (message.type === 'call') {
      void this.#answer(message, running)
      return
    }
    this.#running.delete(message.id)
    if (message.type === 'done') running?.resolve(message.result)
    else
      running?.reject(
        message.needsOwnThread ? new NeedsOwnThread(message.message) : new Error(message.message),
      )
  }

  async #answer(
    { call, name, args }: FromThread & { type: 'call' },
    running: Running | undefined,
  ): Promise<void> {
    try {
      if (!running) throw new Error('the scan has ended')
      this.#send({ type: 'answer', call, value: await Reflect.apply(running.calls[name], undefined, args) })
    } catch (error) {
      this.#send({ type: 'answer', call, error: messageOf(error) })
    }
  }
}
