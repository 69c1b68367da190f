/** A range of a part's decoded HTML, and what takes its place. */
export interface Cut {
  start: number
  end: number
  text: string
}

/** A change to a message, as data. `part` is an index into `message.structure.parts`. */
export type Edit =
  | { kind: 'remove-header'; name: string }
  | { kind: 'prefix-subject'; text: string }
  | { kind: 'replace-part'; part: number; text: string }
  | { kind: 'rename-part'; part: number; name: string }
  | { kind: 'cut-html'; part: number; cuts: Cut[] }

/** A range of the message's bytes and its replacement, which is ASCII. A list of them is a patch. */
export type Splice = Cut

/** In order, leaving out any that an earlier, wider one already covers. */
export function inOrder(cuts: readonly Cut[]): Cut[] {
  const isInsertion = (cut: Cut): number => Number(cut.start === cut.end)
  const sorted = cuts.toSorted(
    (a, b) => a.start - b.start || isInsertion(b) - isInsertion(a) || b.end - a.end,
  )
  let position = 0
  return sorted.filter((cut) => {
    if (cut.start < position) return false
    position = cut.end
    return true
  })
}

export function applyCuts(text: string, cuts: readonly Cut[]): string {
  let output = ''
  let position = 0
  for (const cut of inOrder(cuts)) {
    output += text.slice(position, cut.start) + cut.text
    position = cut.end
  }
  return output + text.slice(position)
}

export function applyPatch(bytes: Buffer, patch: readonly Splice[]): Buffer {
  return patch.length === 0 ? bytes : Buffer.from(applyCuts(bytes.toString('latin1'), patch), 'latin1')
}
