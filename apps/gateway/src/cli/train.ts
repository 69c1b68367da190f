import { bayes, GTUBE, type Label, Message, sampleOf } from '@postern/analyzers'
import { InputError } from '../errors.ts'
import { IN_JAIL } from '../jail/entries.ts'
import { decompress } from '../jail/storage.ts'
import { lockModels, type ModelOwner } from '../learning/model-store.ts'
import { fileSource, imapSource, type Source } from '../learning/sources.ts'
import { type Assignment, type Teacher, train } from '../learning/training.ts'
import type { Services } from '../services.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, withServices } from './context.ts'
import { modelCommand, modelOwnerOf, printReadiness } from './models.ts'
import { readPassword, showProgress } from './terminal.ts'

type Labelled = Source & { label: Label; teacher: Teacher }

/** Bounds the memory that a long training takes. */
const BATCH = 5000

/** The jail as it stands: released, marked or stored as good, and the rest as spam. */
async function jailSources({ database: { prisma } }: Services, owner: ModelOwner): Promise<Labelled[]> {
  const entries = await prisma.recipient.findMany({
    where: { ...owner, ...IN_JAIL, needsMaster: false },
    select: { messageId: true, verdict: true, releasedAt: true, markedAs: true },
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

async function namedSources(names: Record<Label, string[]>): Promise<Labelled[]> {
  const sources: Labelled[] = []
  let password: string | undefined
  for (const label of ['good', 'spam'] as const) {
    for (const name of names[label]) {
      const url = /^imaps?:\/\//i.test(name) ? URL.parse(name) : null
      if (url) password ??= await readPassword()
      sources.push({
        ...(url ? await imapSource(url, password ?? '') : await fileSource(name)),
        label,
        teacher: 'master',
      })
    }
  }
  return sources
}

/** Always from the source that is furthest behind, so that every batch has both kinds. */
async function* interleaved(sources: readonly Labelled[]): AsyncGenerator<[Labelled, Buffer]> {
  const readers = sources.map((source) => ({
    source,
    read: 0,
    iterator: source.messages[Symbol.asyncIterator](),
  }))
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
}

async function trainFrom(
  { database, layers }: Services,
  owner: ModelOwner,
  sources: readonly Labelled[],
): Promise<void> {
  const reading = await layers.read(bayes, { tenantId: owner.tenantId })
  const total = sources.reduce((sum, source) => sum + source.size, 0)
  const progress = showProgress('Training', total)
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
    progress.step()
    if (batch.length === BATCH) await flush()
  }
  await flush()
  progress.end()
  console.log(
    `Learned ${counted(learned, 'message')} of ${total}${learned < total ? '; the rest were known already, or are test mail' : ''}.`,
  )
}

export const trainCommand = modelCommand('train', 'teach the filter from sorted mail')
  .option('--spam <source...>', 'messages, folders, Maildirs, mbox files, or imaps://user@host/folder', [])
  .option('--good <source...>', 'the same; an IMAP password comes from a prompt or standard input', [])
  .option('--jail', 'what the jail holds: released, marked or stored as good, and the rest as spam')
  .action((options: LayerOptions & Record<Label, string[]>) => {
    if (options.spam.length + options.good.length === 0 && !options.jail)
      throw new InputError('Name something to learn from, with --spam, --good or --jail')
    return withServices(async (services) => {
      const owner = await modelOwnerOf(services, options)
      await trainFrom(services, owner, [
        ...(await namedSources(options)),
        ...(options.jail ? await jailSources(services, owner) : []),
      ])
      await printReadiness(services, owner, false)
    })
  })
