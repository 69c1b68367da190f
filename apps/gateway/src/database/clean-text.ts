/** One line that PostgreSQL, a log and a terminal can all take: no NUL, control or broken character. */
export function cleanLine(text: string, longest = 1000): string {
  return text
    .slice(0, longest)
    .toWellFormed()
    .replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, ' ')
}

/** PostgreSQL takes neither a NUL nor half a surrogate pair. */
export function toJson(value: unknown): string {
  const json = JSON.stringify(value)
  if (!/\\u(0000|d[89a-f])/.test(json)) return json
  return JSON.stringify(value, (_, each) =>
    typeof each === 'string' ? each.toWellFormed().replaceAll('\0', '\ufffd') : each,
  )
}
