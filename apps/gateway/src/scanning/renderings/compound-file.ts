/** The insides of msgreader's reader of compound files ([MS-CFB]), which its types keep private. */
export interface CompoundReader {
  bigBlockSize: number
  xbatCount: number
  getNextBlock(block: number): number
  getNextBlockSmall(block: number): number
  xbatDataReader(): void
  createPropertyHierarchy(entries: Entry[], parent: Entry): void
  readProperty(entry: Entry): Uint8Array
}

interface Entry {
  previousProperty: number
  nextProperty: number
  childProperty: number
  sizeBlock: number
}

const SMALL_BLOCK = 64
const NO_ENTRY = -1
/** A sound file's bytes are each read a few times at most. */
const MOST_PASSES = 8

/** With one link at most to each entry, and none to the root, no walk from the root can go round. */
function isTree(entries: readonly Entry[]): boolean {
  const links = entries
    .flatMap((entry) => [entry.previousProperty, entry.nextProperty, entry.childProperty])
    .filter((index) => index !== NO_ENTRY)
  return !links.includes(0) && new Set(links).size === links.length
}

/** The library believes every link and size in a file. This makes it throw where it would loop or fill the memory. */
export function boundReading(reader: CompoundReader, fileBytes: number): void {
  const { getNextBlock, getNextBlockSmall, xbatDataReader, createPropertyHierarchy, readProperty } = reader
  let left = MOST_PASSES * fileBytes
  function spend(bytes: number): void {
    left -= Math.abs(bytes)
    if (left < 0) throw new Error('it claims more than it holds')
  }
  reader.getNextBlock = (block) => {
    spend(reader.bigBlockSize)
    return getNextBlock.call(reader, block)
  }
  reader.getNextBlockSmall = (block) => {
    spend(SMALL_BLOCK)
    return getNextBlockSmall.call(reader, block)
  }
  reader.xbatDataReader = () => {
    spend(reader.xbatCount * reader.bigBlockSize)
    xbatDataReader.call(reader)
  }
  reader.readProperty = (entry) => {
    spend(entry.sizeBlock)
    return readProperty.call(reader, entry)
  }
  reader.createPropertyHierarchy = (entries, parent) => {
    if (parent === entries[0] && !isTree(entries)) throw new Error('its folders lead back to themselves')
    createPropertyHierarchy.call(reader, entries, parent)
  }
}
