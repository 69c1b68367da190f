export const TNEF_SIGNATURE = Buffer.from('789f3e22', 'hex')

export interface PackedFile {
  names: string[]
  bytes: Buffer
}

// Attribute ids of [MS-OXTNEF], 2.1.3.
const NEW_ATTACHMENT = 0x9002
const TITLE = 0x8010
const DATA = 0x800f
const PROPERTIES = 0x9005
const ATTRIBUTE_HEAD = 9
const CHECKSUM = 2
/** The long file name's property tag with one value, as 8-bit text and as UTF-16. */
const LONG_NAME_TAGS = [
  ['1e00073701000000', 'latin1'],
  ['1f00073701000000', 'utf16le'],
] as const

const untilNul = (text: string): string => text.split('\0', 1)[0] ?? ''

function longNames(properties: Buffer): string[] {
  return LONG_NAME_TAGS.flatMap(([tag, encoding]) => {
    const at = properties.indexOf(tag, 0, 'hex')
    if (at === -1 || at + 12 > properties.length) return []
    return untilNul(
      properties.toString(encoding, at + 12, at + 12 + Math.min(properties.readUInt32LE(at + 8), 2000)),
    )
  })
}

/** The files in a `winmail.dat`. An embedded message comes back as a TNEF file of its own. Throws if it is cut short. */
export function unpackTnef(bytes: Buffer): PackedFile[] {
  const files: PackedFile[] = []
  for (let at = 6; at + ATTRIBUTE_HEAD <= bytes.length; ) {
    const id = bytes.readUInt16LE(at + 1)
    const end = at + ATTRIBUTE_HEAD + bytes.readUInt32LE(at + 5)
    if (end > bytes.length) throw new Error('it is cut short')
    const value = bytes.subarray(at + ATTRIBUTE_HEAD, end)
    at = end + CHECKSUM
    if (![NEW_ATTACHMENT, TITLE, DATA, PROPERTIES].includes(id)) continue
    const current = files.at(-1)
    const isNew = !current || id === NEW_ATTACHMENT || (id === DATA && current.bytes.length > 0)
    const file: PackedFile = isNew ? { names: [], bytes: Buffer.alloc(0) } : current
    if (isNew) files.push(file)
    if (id === TITLE) file.names.push(untilNul(value.toString('latin1', 0, 2000)))
    if (id === DATA) file.bytes = value
    if (id !== PROPERTIES) continue
    file.names.unshift(...longNames(value))
    const embedded = value.indexOf(TNEF_SIGNATURE)
    if (embedded !== -1 && file.bytes.length === 0) file.bytes = value.subarray(embedded)
  }
  return files
}
