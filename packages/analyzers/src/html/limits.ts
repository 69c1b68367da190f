export const HTML_LIMITS = { tokens: 2_000_000, elements: 100_000 } as const

/** What is left of the limits. A message's documents share one, or many small ones could fill the memory. */
export interface HtmlAllowance {
  /** Tags and attributes. */
  tokens: number
  /** Tags that can load, run or lead to something, which are kept. */
  elements: number
}

export function htmlAllowance(): HtmlAllowance {
  return { tokens: HTML_LIMITS.tokens, elements: HTML_LIMITS.elements }
}

export function isSpent({ tokens, elements }: HtmlAllowance): boolean {
  return tokens < 0 || elements < 0
}

export const TOO_MUCH_HTML = `its HTML has more than ${HTML_LIMITS.tokens} tags and attributes, or ${HTML_LIMITS.elements} links, images and the like`
