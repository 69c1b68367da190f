import { isUtf8 } from 'node:buffer'
import iconv from 'iconv-lite'
import { InputError } from '../errors.ts'

export const WESTERN = 'windows-1252'

const MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
] as const
const LETTERS = 'À-ÖØ-öø-ÿŒœŠšŽžŸ'
const SIGNS = '€£¥¢§©®™°ªº•·×½´µ'
const PUNCTUATION = '\u00a0«»¡¿‘’“”„–—…'
const ODD_PAIR = `(?:[${LETTERS}][${LETTERS}${SIGNS}]|[${SIGNS}][${LETTERS}])`
/** How another code page shows when it is read as Windows-1252. */
const NOT_WESTERN = new RegExp(
  [
    // A sign that Western text rarely has.
    `[^\\0-\\x7f${LETTERS}${SIGNS}${PUNCTUATION}]`,
    // A run of accents, or a word without a plain letter.
    `[${LETTERS}]{4}`,
    `(?<![A-Za-z\\x80-\\uffff])[^\\0-\\x7f]{0,3}${ODD_PAIR}[^\\0-\\x7f]{0,3}(?![A-Za-z\\x80-\\uffff])`,
    // The two bytes of an accented letter in UTF-8.
    '[ÂÃ][\u00a0-¿]',
  ].join('|'),
)

/** Without a mark, UTF-16 shows by a zero beside each Latin letter. A few zeros are only padding or damage. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, Math.min(400, bytes.findLastIndex((byte) => byte !== 0) + 1))
  const zerosAt = (side: number): number => start.filter((byte, at) => byte === 0 && at % 2 === side).length
  const [even, odd] = [zerosAt(0), zerosAt(1)]
  if (8 * Math.abs(even - odd) <= start.length) return undefined
  return even > odd ? 'utf-16be' : 'utf-16le'
}

export function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4)
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1]
  return marked ?? unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : WESTERN)
}

const lineAt = (text: string, at: number): number => text.slice(0, at).split(/\r\n|[\r\n]/).length

function refuseOtherCodePage(name: string, bytes: Buffer, text: string): void {
  const at = text.search(NOT_WESTERN)
  if (at === -1) return
  const asUtf8 = bytes.toString()
  const countOf = (pattern: RegExp): number => asUtf8.length - asUtf8.replace(pattern, '').length
  if (countOf(/[\x80-\ufffc]/g) >= countOf(/\ufffd/g))
    throw new InputError(
      `${name}, line ${lineAt(asUtf8, asUtf8.indexOf('\ufffd'))}: this line is not UTF-8, though others are. Type it again, and save the file as UTF-8.`,
    )
  throw new InputError(
    `${name}, line ${lineAt(text, at)}: this is not text in UTF-8, UTF-16 or Windows-1252, and the file does not name its encoding. Save it as UTF-8.`,
  )
}

/** Old editors pad the end with NUL or Ctrl-Z. */
function withoutPadding(text: string): string {
  let end = text.length
  while (end > 0 && text.charCodeAt(end - 1) < 0x20) end--
  return text.slice(0, end)
}

export function decodeFile(name: string, bytes: Buffer): string {
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4)))
    throw new InputError(`${name} is a workbook or an archive. Save the sheet as CSV.`)
  const encoding = encodingOf(bytes)
  const text = iconv.decode(bytes, encoding)
  if (encoding === WESTERN) refuseOtherCodePage(name, bytes, text)
  return withoutPadding(text)
}

/** For a file whose encoding the user has named. */
export function toUtf8(bytes: Buffer, encoding: string | undefined): Buffer {
  if (encoding === undefined) return bytes
  if (!iconv.encodingExists(encoding))
    throw new InputError(
      `There is no encoding "${encoding}". Try one such as windows-1251, gbk or shift_jis.`,
    )
  return Buffer.from(iconv.decode(bytes, encoding))
}
