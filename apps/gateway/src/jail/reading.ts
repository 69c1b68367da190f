import type { JailMessage, MessageSource } from '@postern/shared'
import { Forbidden } from '../errors.ts'
import { loadBytes } from './contents.ts'
import { type Entry, findEntry, mayRelease, reportOf } from './entries.ts'
import { admitReader, type ReaderNeeds, readingRights, requireReader } from './readers.ts'
import { type RenderNeeds, render } from './rendering.ts'
import type { Viewer } from './scope.ts'

type Needs = ReaderNeeds & RenderNeeds

const LONGEST_SOURCE = 500_000

export async function readEntry(needs: Needs, viewer: Viewer, id: string): Promise<JailMessage> {
  const { prisma } = needs.database
  const entry = await findEntry(prisma, viewer, id)
  const report = reportOf(viewer, entry)
  if (!(await admitReader(await readingRights(needs, viewer), entry))) return { ...report, body: null }
  const quotes = report.findings.flatMap(({ detail }) => detail.match(/(?<=“)[^”…]+/g) ?? [])
  return {
    ...report,
    body: await render(needs, (await loadBytes(prisma, entry.messageId)).raw, 'body', quotes),
  }
}

export async function readPreview(needs: Needs, viewer: Viewer, id: string): Promise<string> {
  const entry = await findEntry(needs.database.prisma, viewer, id)
  await requireReader(needs, viewer, entry)
  return render(needs, (await loadBytes(needs.database.prisma, entry.messageId)).raw, 'preview')
}

/** The whole original is as good as a release, so it needs that right too. */
export async function readOriginal(
  needs: ReaderNeeds,
  viewer: Viewer,
  entry: Entry,
  action = 'read',
): Promise<Buffer> {
  if (!mayRelease(viewer, entry)) throw new Forbidden('Only a master can take the original of this message')
  await requireReader(needs, viewer, entry, action)
  const { raw, trace } = await loadBytes(needs.database.prisma, entry.messageId)
  return Buffer.concat([Buffer.from(trace), raw])
}

export async function readSource(
  needs: Needs,
  viewer: Viewer,
  id: string,
  form: 'raw' | 'decoded',
): Promise<MessageSource> {
  const original = await readOriginal(needs, viewer, await findEntry(needs.database.prisma, viewer, id))
  const text =
    form === 'raw'
      ? original.toString('utf8', 0, 4 * LONGEST_SOURCE)
      : await render(needs, original, 'decoded')
  return { text: text.slice(0, LONGEST_SOURCE), isCut: text.length > LONGEST_SOURCE }
}
