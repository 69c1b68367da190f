export interface ListEntry {
  /** What is matched, normalised. One key has one entry in a layer. */
  key: string
  /** What follows the `=`: points, a flag or a rule; often empty. */
  value: string
}

export type LayerName = 'shipped' | 'installation' | 'tenant' | 'user'

export interface ListHit extends ListEntry {
  layer: LayerName
}

/** How one sort of list is written and matched. */
export interface ListKind<Query> {
  /** An example of a line, for help texts. */
  example: string
  /** Reads a trimmed line, or throws an error that says what is wrong with it. */
  parse(line: string): ListEntry
  /** The key that a short form names, where a key alone is not a valid line. */
  keyOf?(text: string): string
  /** The query for a typed address or text, for "does this match?". Without it, the text must name an entry. */
  queryOf?(text: string): unknown
  /** Builds, once for each layer, a function from a query to the keys that match it. */
  compile(entries: readonly ListEntry[]): (query: Query) => readonly string[]
  /** Entries that the layers below can neither remove nor replace. */
  isBinding?(entry: ListEntry): boolean
}

export interface ListDeclaration<Query> {
  title: string
  help: string
  kind: ListKind<Query>
  /** The shipped layer, a line an entry. */
  shipped?: readonly string[]
  /** The lowest layer that may change it; `user` if not given. */
  layer?: Exclude<LayerName, 'shipped'>
  /** Its entries can be checked, added and removed, but are never displayed. */
  isSecret?: boolean
  /** An inherited entry can be switched off or copied, but not edited. */
  isInheritedReadOnly?: boolean
}

/** A list as one user sees it, all layers together. */
export interface List<Query> {
  find(query: Query): ListHit[]
  /** True when no layer has an entry, so that a costly query need not be built. */
  isEmpty: boolean
}

export function formatEntry({ key, value }: ListEntry): string {
  return value === '' ? key : `${key}=${value}`
}

/** Splits `text=points`. Text may hold `=` itself, as long as no number follows the last one. */
export function splitPoints(line: string): { text: string; points: string } {
  const at = line.lastIndexOf('=')
  const tail = line.slice(at + 1).trim()
  if (at === -1) return { text: line, points: '' }
  if (!/^[+-]?\d{1,6}$/.test(tail))
    throw new Error(`"${tail}" is not a whole number of points; write, for example, text=50`)
  return { text: line.slice(0, at).trim(), points: String(Number(tail)) }
}

export function pointsOf(hit: ListEntry): number | undefined {
  return hit.value === '' ? undefined : Number(hit.value)
}
