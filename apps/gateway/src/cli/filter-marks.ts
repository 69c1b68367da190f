import { applyPatch, inOrder, Message, removeFields } from '@postern/analyzers'
import type { MessageClass } from '@postern/shared'
import { extraMark, removeImitations, verdictMarks } from '../scanning/marks.ts'
import { resolveSection } from '../settings/layers.ts'
import { marksSection } from '../settings/sections.ts'
import type { LayerOptions } from './context.ts'
import { addresseeFor } from './scan.ts'
import { openFileScanner } from './scan-files.ts'

const SB_CLASSES: Record<MessageClass, string> = {
  ok: 'OK',
  bulk: 'Bulk',
  admin: 'Admin',
  blocked: 'Blocked',
  spam: 'Spam',
  virus: 'Virus',
}

/** The header without lines that imitate Postern's, in the line ends that it came with. */
function withoutImitations(head: string, lineEnd: string, extraHeader: string): string {
  const message = new Message(Buffer.from(head, 'latin1'))
  // Authentication-Results stay: here they are the mail server's, and no host is called by a NUL.
  const patch = [
    ...removeImitations(message, '\0', extraHeader),
    ...removeFields(message, (name) => name === 'x-sbclass'),
  ]
  return patch.length === 0
    ? head
    : applyPatch(message.raw, inOrder(patch)).toString('latin1').replaceAll('\r\n', lineEnd)
}

/** Only headers change. With no jail to keep the original, an unsafe part is reported and not removed. */
export async function withMarks(input: Buffer, options: LayerOptions): Promise<Buffer> {
  const text = input.toString('latin1')
  const separator = /^From [^\n]*\n/.exec(text)?.[0] ?? ''
  const message = text.slice(separator.length)
  const lineEnd = /^[^\n]*\r\n/.test(message) ? '\r\n' : '\n'
  const blank = message.search(/(?<=^|\n)\r?\n/)
  const head = blank === -1 ? message : message.slice(0, blank)

  const { addressee, models } = await addresseeFor(options)
  const scanner = await openFileScanner(addressee, 1)
  const { outcome } = await scanner.scan(input.subarray(separator.length), { models }).finally(scanner.close)
  const own = resolveSection(marksSection, addressee.layers)
  const isSpam = outcome.verdict !== 'good'
  const marks = [
    verdictMarks({ score: outcome.score, class: outcome.class, findings: outcome.findings, isSpam }),
    extraMark(own, isSpam),
    outcome.isDangerous ? 'X-Postern-Unsafe: yes\r\n' : '',
    options.sbClass ? `X-SBClass: ${SB_CLASSES[outcome.class]}\r\n` : '',
  ]
  const parts = [
    separator,
    marks.join('').replaceAll('\r\n', lineEnd),
    withoutImitations(head, lineEnd, own.headerName),
    message.slice(head.length),
  ]
  return Buffer.from(parts.join(''), 'latin1')
}
