import type { ListEntry, ListKind } from '../../lists/list.ts'

/** Mildest first. */
export const FILE_ACTIONS = ['keep', 'rename', 'remove', 'hold'] as const
export type FileAction = (typeof FILE_ACTIONS)[number]

const asAction = (word: string): FileAction | undefined => FILE_ACTIONS.find((action) => action === word)

export function effectOf({ value }: ListEntry): { points: number | undefined; action: FileAction } {
  const words = value.split(',')
  const points = words.find((word) => /\d/.test(word))
  return {
    points: points === undefined ? undefined : Number(points),
    action: words.map(asAction).find(Boolean) ?? 'keep',
  }
}

/** The query is a file's extensions, each with its dot, and its media types. */
export const fileTypeList: ListKind<readonly string[]> = {
  example: '.exe=remove, .jpg=50 or application/pdf=20,rename',
  queryOf: (text) => [text.toLowerCase(), `.${text.toLowerCase().split('.').at(-1)}`],
  parse(line) {
    const [left = '', right = '', ...extra] = line
      .toLowerCase()
      .split('=')
      .map((side) => side.trim())
    const key = left.includes('/') ? left : left.replace(/^\*?\.?/, '.')
    if (extra.length > 0 || !/^(\.[\w-]{1,20}|[\w.+-]+\/[\w.+-]+)$/.test(key))
      throw new Error(`"${left}" is not an extension or a media type`)
    const words = right.split(/[\s,]+/).filter(Boolean)
    const points = words.filter((word) => /^-?\d{1,6}$/.test(word))
    const actions = words.filter(asAction)
    if (points.length > 1 || actions.length > 1 || points.length + actions.length < words.length) {
      throw new Error(`"${right}" is not points, one of ${FILE_ACTIONS.join(', ')}, or both`)
    }
    return { key, value: [...points, ...actions].join(',') }
  },
  compile(entries) {
    const keys = new Set(entries.map((entry) => entry.key))
    return (query) => [...new Set(query)].filter((key) => keys.has(key))
  },
}
