import { encodeWord } from 'nodemailer/lib/mime-funcs'
import { everyField, findField } from '../message/header-block.ts'
import type { Message } from '../message/message.ts'
import { ancestorsOf, type Part } from '../message/parts.ts'
import { applyCuts, type Edit, inOrder, type Splice } from './edit.ts'

const BODY_FIELDS = ['content-type', 'content-transfer-encoding', 'content-md5', 'content-length']
const NAME_FIELDS = ['content-type', 'content-disposition']

/** True when a signature or encryption covers the part: such mail is delivered whole or held whole. */
export function isSealed(part: Part): boolean {
  return ancestorsOf(part).some((ancestor) => /^multipart\/(signed|encrypted)$/.test(ancestor.type))
}

/** The part itself; or, inside an encoded attached message, that attachment, which alone has offsets in the message. */
export function editablePart(message: Message, part: Part): Part {
  return [part, ...ancestorsOf(part)].find((candidate) => candidate.source === message.raw) ?? part
}

function replaceFields(message: Message, part: Part, names: string[], lines: string[]): Splice[] {
  const { fields, end, bodyStart } = part.headers
  const removals = fields
    .filter((field) => names.includes(field.name))
    .map((field) => ({ start: field.start, end: field.end, text: '' }))
  const lacksVersion = !part.parent && !findField(part.headers, 'mime-version')
  const last = fields.at(-1)
  const lacksLineEnd = last && !names.includes(last.name) && message.raw[end - 1] !== 0x0a
  const added = [...(lacksLineEnd ? [''] : []), ...(lacksVersion ? ['MIME-Version: 1.0'] : []), ...lines]
  const blankLine = bodyStart === end ? '\r\n' : ''
  return [...removals, { start: end, end, text: `${added.join('\r\n')}\r\n${blankLine}` }]
}

function replaceBody(
  message: Message,
  part: Part,
  type: string,
  text: string,
  alsoRemove: string[],
): Splice[] {
  const lines = [`Content-Type: ${type}; charset=utf-8`, 'Content-Transfer-Encoding: base64']
  const encoded = Buffer.from(text.replace(/\r?\n/g, '\r\n'))
    .toString('base64')
    .replace(/.{1,76}/g, '$&\r\n')
  return [
    ...replaceFields(message, part, [...BODY_FIELDS, ...alsoRemove], lines),
    { start: part.headers.bodyStart, end: part.end, text: encoded },
  ]
}

function rename(message: Message, part: Part, name: string): Splice[] {
  const shortened = [...name.toWellFormed()].slice(-70).join('')
  const encoded = encodeURIComponent(shortened).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  )
  const parameter = /^[\w .-]+$/.test(shortened) ? `filename="${shortened}"` : `filename*=utf-8''${encoded}`
  const lines = [
    'Content-Type: application/octet-stream',
    `Content-Disposition: attachment;\r\n ${parameter}`,
  ]
  return replaceFields(message, part, NAME_FIELDS, lines)
}

/** Text for a header: as it is when plain ASCII, else as encoded words. */
export function headerText(text: string): string {
  return /^[ -~]*$/.test(text) ? text : encodeWord(text, 'B', 52)
}

function prefixSubject(message: Message, text: string): Splice[] {
  const { headers } = message.structure.root
  const field = findField(headers, 'subject')
  // A space between two encoded words is not shown, so the prefix carries its own.
  const isJoined = !/^[ -~]*$/.test(text) && field?.raw.startsWith('=?')
  const prefix = headerText(isJoined ? `${text} ` : text)
  if (!field) return [{ start: 0, end: 0, text: `Subject: ${prefix}\r\n` }]
  const gap = message.raw[field.valueStart] === 0x20 ? '' : ' '
  return [{ start: field.valueStart, end: field.valueStart, text: ` ${prefix}${gap}` }]
}

export function removeFields(message: Message, shouldGo: (name: string, value: string) => boolean): Splice[] {
  const { headers } = message.structure.root
  const splices: Splice[] = []
  // A header past the limits still goes out when it is released, or not analysed.
  for (const { name, raw, start, end } of headers.isCut ? everyField(message.raw, headers) : headers.fields) {
    if (shouldGo(name, raw)) splices.push({ start, end, text: '' })
  }
  return splices
}

function editPart(message: Message, part: Part, edits: Edit[]): Splice[] {
  const replacement = edits.find((edit) => edit.kind === 'replace-part')
  if (replacement) return replaceBody(message, part, 'text/plain', replacement.text, ['content-disposition'])
  const renaming = edits.find((edit) => edit.kind === 'rename-part')
  if (renaming) return rename(message, part, renaming.name)
  const cuts = edits.flatMap((edit) => (edit.kind === 'cut-html' ? edit.cuts : []))
  const source = message.bodies.find((body) => body.part === part)?.source ?? ''
  return replaceBody(message, part, 'text/html', applyCuts(source, cuts), [])
}

function partToEdit(message: Message, index: number): Part {
  const part = message.structure.parts[index]
  if (part?.source !== message.raw) throw new Error(`part ${index} cannot be edited in place`)
  return part
}

/** Throws for an edit that `patchFor` could not place, while its analyzer can still be blamed. */
export function checkEdit(message: Message, edit: Edit): void {
  if (edit.kind !== 'remove-header' && edit.kind !== 'prefix-subject') partToEdit(message, edit.part)
}

/** Turns edits into byte ranges of the message. What they do not name keeps its bytes. */
export function patchFor(message: Message, edits: readonly Edit[]): Splice[] {
  const splices: Splice[] = []
  const byPart = new Map<number, Edit[]>()
  for (const edit of edits) {
    if (edit.kind === 'remove-header') splices.push(...removeFields(message, (name) => name === edit.name))
    else if (edit.kind === 'prefix-subject') splices.push(...prefixSubject(message, edit.text))
    else byPart.set(edit.part, [...(byPart.get(edit.part) ?? []), edit])
  }
  for (const [index, partEdits] of byPart)
    splices.push(...editPart(message, partToEdit(message, index), partEdits))
  return inOrder(splices)
}
