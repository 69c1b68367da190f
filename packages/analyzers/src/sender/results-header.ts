/**
 * Splits an Authentication-Results value at its semicolons (RFC 8601, 2.2). Comments, which nest, are left out.
 * Quoted text loses its quotes and stays one word, since a sender may have chosen it.
 */
export function clausesOf(value: string): string[] {
  const clauses: string[] = []
  let clause = ''
  let depth = 0
  let isQuoted = false
  for (const [token] of value.matchAll(/\\.|[()";]|[^\\()";]+/gs)) {
    if (depth > 0) {
      if (token === '(') depth++
      if (token === ')') depth--
    } else if (token === '"') isQuoted = !isQuoted
    else if (isQuoted) clause += token.replace(/^\\/, '').replace(/\s/g, '_')
    else if (token === '(') {
      depth = 1
      clause += ' '
    } else if (token === ';') {
      clauses.push(clause)
      clause = ''
    } else clause += token
  }
  return [...clauses, clause]
}
