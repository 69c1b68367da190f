import { setImmediate as breathe } from 'node:timers/promises'
import { bayes, GTUBE, isReady, type Label, Message, READY_AT, sampleOf } from '@postern/analyzers'
import type { ModelState, Training } from '@postern/shared'
import { decompress } from '../jail/contents.ts'
import { IN_JAIL } from '../jail/entries.ts'
import type { Services } from '../services.ts'
import { loadModel, lockModels, type ModelOwner } from './model-store.ts'
import type { Source } from './sources.ts'
import { type Assignment, type Teacher, train } from './training.ts'

export type Labelled = Source & { label: Label; teacher: Teacher }
type Needs = Pick<Services, 'database' | 'layers'>

/** Bounds the memory that a long training takes. */
const BATCH = 5000

/** The jail as it stands, or its newest entries: released, marked or stored as good, and the rest as spam. */
export async function jailSources(
  { database: { prisma } }: Needs,
  owner: ModelOwner,
  most?: number,
): Promise<Labelled[]> {
  const entries = await prisma.recipient.findMany({
    where: { ...owner, ...IN_JAIL, needsMaster: false },
    select: { messageId: true, verdict: true, releasedAt: true, markedAs: true },
    ...(most && { orderBy: { id: 'desc' }, take: most }),
  })
  const labelOf = (entry: (typeof entries)[number]): string =>
    entry.markedAs ?? (entry.releasedAt || entry.verdict === 'good' ? 'good' : 'spam')
  const good = new Set(entries.filter((entry) => labelOf(entry) === 'good').map((entry) => entry.messageId))
  // If any recipient wanted it, it is not spam for all of them.
  const spam = new Set(entries.map((entry) => entry.messageId).filter((id) => !good.has(id)))
  async function* read(ids: Set<string>): AsyncGenerator<Buffer> {
    for (const messageId of ids) {
      const content = await prisma.content.findUnique({ where: { messageId } })
      if (content) yield decompress(content.compressed)
    }
  }
  // Mostly the filter's own verdicts, which must stay below what any person says of them.
  return [
    { label: 'good', teacher: 'automatic', size: good.size, messages: read(good) },
    { label: 'spam', teacher: 'automatic', size: spam.size, messages: read(spam) },
  ]
}

/** Always from the source that is furthest behind, so that every batch has both kinds. */
async function* interleaved(sources: readonly Labelled[]): AsyncGenerator<[Labelled, Buffer]> {
  const readers = sources.map((source) => ({
    source,
    read: 0,
    iterator: source.messages[Symbol.asyncIterator](),
  }))
  try {
    for (
      let reader = readers[0];
      reader;
      reader = readers.sort((a, b) => a.read / (a.source.size || 1) - b.read / (b.source.size || 1))[0]
    ) {
      const next = await reader.iterator.next()
      reader.read++
      if (next.done) readers.shift()
      else yield [reader.source, next.value]
    }
  } finally {
    // After a fault, the others may still hold a connection.
    for (const { iterator } of readers) await iterator.return?.()
  }
}

export async function trainFrom(
  { database, layers }: Needs,
  owner: ModelOwner,
  sources: readonly Labelled[],
  onStep?: () => void,
): Promise<Training> {
  const reading = await layers.read(bayes, { tenantId: owner.tenantId })
  const batch: Assignment[] = []
  let learned = 0
  async function flush(): Promise<void> {
    learned += await database.transaction(async (tx) => {
      await lockModels(tx, owner.tenantId)
      return train(tx, owner, batch.splice(0))
    })
  }
  for await (const [{ label, teacher }, raw] of interleaved(sources)) {
    if (!raw.includes(GTUBE)) batch.push({ sample: sampleOf(new Message(raw), reading), label, teacher })
    onStep?.()
    // In the server, mail must get its turn between messages.
    await (batch.length === BATCH ? flush() : breathe())
  }
  await flush()
  return { learned, total: sizeOf(sources) }
}

export const sizeOf = (sources: readonly Source[]): number => sources.reduce((sum, { size }) => sum + size, 0)

export async function stateOfModel({ database: { prisma } }: Needs, owner: ModelOwner): Promise<ModelState> {
  const { messages, words } = await loadModel(prisma, owner)
  const shared = owner.accountId
    ? (await loadModel(prisma, { tenantId: owner.tenantId })).messages
    : undefined
  return {
    ...messages,
    words: words.size,
    waiting: await prisma.pendingLesson.count({ where: owner }),
    ready: isReady(messages) || (shared !== undefined && isReady(shared)),
    readyAt: READY_AT,
    shared,
  }
}
