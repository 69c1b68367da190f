import fc from 'fast-check'

function phrase(words, [part, ...rest], span, spare, last, missed = 0) {
  if (!part) return last !== undefined
  const isClose = (at) => last === undefined || (at > last && at - last - 1 <= span + missed)
  if (words.some((word, at) => part.is(word) && isClose(at) && phrase(words, rest, span, spare, at)))
    return true
  return spare > 0 && phrase(words, rest, span, spare - 1, last, missed + 1)
}

const near = (words, parts, span, spare) =>
  words.some((_, at) => parts.filter(({ is }) => !words.slice(at, at + span).some(is)).length <= spare)

/** Searches as `{query, fits}`, where `fits` tries every possibility on the words of a message's text. */
export function searchesOver(vocabulary) {
  const known = fc.constantFrom(...vocabulary)
  const slot = fc.oneof(
    { weight: 4, arbitrary: known.map((one) => ({ query: one, is: (word) => word === one })) },
    {
      weight: 1,
      arbitrary: known.map(([first]) => ({ query: `${first}*`, is: (word) => word[0] === first })),
    },
    {
      weight: 1,
      arbitrary: fc
        .tuple(known, known)
        .map((two) => ({ query: `(${two.join(' | ')})`, is: (word) => two.includes(word) })),
    },
  )
  const single = slot.map(({ query, is }) => ({ query, fits: (words) => words.some(is) }))
  const sequence = fc
    .tuple(fc.array(slot, { minLength: 2, maxLength: 4 }), fc.nat(3), fc.nat(2), fc.boolean())
    .map(([parts, span, most, isPhrase]) => {
      const spare = Math.min(most, parts.length - 1)
      const inner = `${parts.map(({ query }) => query).join(' ')} :${span}:${spare}`
      return {
        query: isPhrase ? `"${inner}"` : `[${inner}]`,
        fits: (words) => (isPhrase ? phrase : near)(words, parts, span, spare),
      }
    })
  // The vocabulary is only ever in the text.
  const inField = fc
    .tuple(fc.constantFrom('text', 'subject'), fc.oneof(single, sequence))
    .map(([field, { query, fits }]) => ({
      query: `${field}:${query}`,
      fits: (words) => field === 'text' && fits(words),
    }))
  const joined = (part) =>
    fc.tuple(part, fc.constantFrom(' ', ' & ', ' | '), part).map(([a, sign, b]) => ({
      query: `(${a.query}${sign}${b.query})`,
      fits: (words) => (sign === ' | ' ? a.fits(words) || b.fits(words) : a.fits(words) && b.fits(words)),
    }))
  const unit = fc.oneof(single, sequence, sequence, inField)
  return fc.oneof(sequence, joined(fc.oneof(unit, joined(unit))))
}
