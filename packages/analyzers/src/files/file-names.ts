import fileTypes from '../data/file-types.json' with { type: 'json' }

const DIRECTION_MARKS = /[\u202a-\u202e\u2066-\u2069]/

/** The name as Windows would save it: without folders, streams, invisible characters or trailing dots. */
function savedName(name: string): string {
  const visible = (name.split('\0', 1)[0] ?? '')
    .normalize('NFKC')
    .replace(/[\p{Default_Ignorable_Code_Point}\p{Cc}]/gu, '')
  const last = visible.slice(-1000).split(/[/\\]/).at(-1) ?? ''
  return last
    .replace(/::?\$data$/i, '')
    .replace(/[\s."']+$/, '')
    .toLowerCase()
}

export function extensionOf(name: string): string {
  return /\.([\w-]{1,20})$/.exec(savedName(name))?.[1] ?? ''
}

/** `invoice.pdf.exe`, a name padded with spaces, or one that turns its end around. */
export function hidesExtension(name: string): boolean {
  const extension = extensionOf(name)
  if (![...fileTypes.programs, ...fileTypes.pages].includes(extension)) return false
  const stem = savedName(name).slice(0, -extension.length - 1)
  return (
    DIRECTION_MARKS.test(name) || /[\s_]{5}$/.test(stem) || fileTypes.innocent.includes(extensionOf(stem))
  )
}
