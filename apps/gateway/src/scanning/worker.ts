// The inside of a scanning thread. It runs many jobs at once, since they spend their time waiting for DNS.
import { parentPort, workerData } from 'node:worker_threads'
import { LRUCache } from 'lru-cache'
import { messageOf } from '../errors.ts'
import { findVirus } from './clamd.ts'
import { createGuard } from './deadlines.ts'
import {
  Beacon,
  COMPILING,
  type FromThread,
  type HostCalls,
  type Job,
  NO_ANALYZER,
  type ToThread,
} from './job.ts'
import { createOutbox } from './outbox.ts'
import { startDeadline } from './patterns.ts'
import { loadCatalogue } from './plugins.ts'
import { extendProfile, type Profile, shippedProfile } from './profile.ts'
import { scanMessage } from './run-job.ts'
import { NeedsOwnThread } from './scan.ts'

const { plugins, beacon } = workerData as { plugins: string[]; beacon: Int32Array }
const catalogue = await loadCatalogue(plugins)
const shipped = shippedProfile(catalogue)
/** Bounded by list entries, since one layer may hold 100,000 and another none. */
const profiles = new LRUCache<string, Profile>({
  max: 2000,
  maxSize: 1_000_000,
  sizeCalculation: ({ layers }) =>
    [...(layers.at(-1)?.lists.values() ?? [])].reduce((size, list) => size + list.size, 1),
})
const waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>()
const unstarted: { id: number; job: Job }[] = []
let lastCall = 0

if (!parentPort) throw new Error('This is the inside of a thread, and no program')
const post = createOutbox<FromThread>(parentPort)

function hostCall<Name extends keyof HostCalls>(id: number, name: Name): HostCalls[Name] {
  const send = (...args: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      waiting.set(++lastCall, { resolve, reject })
      post({ type: 'call', id, call: lastCall, name, args })
    })
  // The main thread answers with the result of the function of that name.
  return send as HostCalls[Name]
}

async function profileFor(id: number, versions: readonly string[]): Promise<Profile> {
  const version = versions.at(-1)
  if (!version) return shipped
  const key = versions.join()
  const known = profiles.get(key)
  if (known) return known
  const [above, layer] = await Promise.all([
    profileFor(id, versions.slice(0, -1)),
    hostCall(id, 'layer')(version),
  ])
  beacon[Beacon.analyzer] = COMPILING
  try {
    const profile = profiles.get(key) ?? extendProfile(catalogue, above, layer)
    profiles.set(key, profile)
    return profile
  } finally {
    beacon[Beacon.analyzer] = NO_ANALYZER
    Atomics.add(beacon, Beacon.pulse, 1)
  }
}

/** Both learners ask for the same models, for each recipient. */
function onceEach(ask: HostCalls['models']): HostCalls['models'] {
  const asked = new Map<string, ReturnType<HostCalls['models']>>()
  return (tenantId, accountId) => {
    const answer = asked.get(`${tenantId} ${accountId}`) ?? ask(tenantId, accountId)
    asked.set(`${tenantId} ${accountId}`, answer)
    return answer
  }
}

async function runJob(id: number, job: Job): Promise<void> {
  try {
    const loaded: Profile[] = []
    // In turn, so that the layers which addressees share cross over once.
    for (const addressee of job.addressees) loaded.push(await profileFor(id, addressee.layers))
    const guard = createGuard(id, job, catalogue.analyzers, beacon)
    const result = await scanMessage(job, {
      guard,
      profiles: loaded,
      senderProfile: job.sentBy && (await profileFor(id, job.sentBy)),
      dns: hostCall(id, 'dns'),
      ports: {
        startDeadline,
        findVirus,
        recall: hostCall(id, 'recall'),
        callOut: hostCall(id, 'callOut'),
        models: onceEach(hostCall(id, 'models')),
      },
    })
    post({ type: 'done', id, result })
  } catch (error) {
    post({ type: 'failed', id, message: messageOf(error), needsOwnThread: error instanceof NeedsOwnThread })
  }
}

/** One a turn of the event loop, so that results go out, and more work comes in, before the thread runs dry. */
function startNext(): void {
  const next = unstarted.shift()
  if (unstarted.length > 0) setImmediate(startNext)
  if (next) void runJob(next.id, next.job)
}

function receive(message: ToThread): void {
  if (message.type === 'job') {
    if (unstarted.push(message) === 1) setImmediate(startNext)
    return
  }
  const call = waiting.get(message.call)
  waiting.delete(message.call)
  if (message.error === undefined) call?.resolve(message.value)
  else call?.reject(new Error(message.error))
}

parentPort.on('message', (messages: ToThread[]) => messages.forEach(receive))
setInterval(() => Atomics.add(beacon, Beacon.pulse, 1), 50)
post({ type: 'ready', analyzerIds: catalogue.analyzers.map((analyzer) => analyzer.id) })
