/** The date of the shipped lists. A bundle replaces them only if its version is higher; raise it with each change to them. */
export const SHIPPED_VERSION = 20_261_221

/** Turns a data file's `{value: [keys]}` into a list's lines. */
export function linesOf(groups: Record<string, readonly string[]>): string[] {
  return Object.entries(groups).flatMap(([value, keys]) => keys.map((key) => `${key}=${value}`))
}
