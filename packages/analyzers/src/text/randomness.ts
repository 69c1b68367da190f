const RARE_PAIRS =
  /q[^u]|[bcdfgjkmpqvwz]x|x[bdgjkqrvwz]|[bcdfghjkmpvwz]q|j[bcfghjmpqvwxz]|v[bfghjkmpwz]|[fghjp]z|[fghkpw]v|z[fj]|[cfgw]j/g

/** True for strings that no language would produce, such as `xkqzvb`, `rTbNwQe` or `a8f3k2m9`. */
export function looksRandom(word: string): boolean {
  if (word.length < 5 || !/^[a-z0-9]+$/i.test(word)) return false
  const letters = word.toLowerCase()
  const digitRuns = word.match(/[a-z]\d+(?=[a-z])/gi)?.length ?? 0
  if (digitRuns >= 2) return true
  // Names in camel case change case too, but their pieces are long and have vowels.
  const pieces = word.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []
  if (pieces.length >= 3 && word.length / pieces.length < 2.7) return true
  const rarePairs = letters.match(RARE_PAIRS)?.length ?? 0
  const consonants = letters.replace(/sch|[cstpw]h|[cs]z|ck|ng|st/g, 'c').match(/[bcdfghj-np-tv-xz]+/g) ?? []
  const longestRun = Math.max(0, ...consonants.map((run) => run.length))
  return rarePairs * 2 + longestRun >= 6 + Math.floor(word.length / 12)
}

/** True when one insertion, deletion, change or swap turns one text into the other. */
export function differsByOneEdit(one: string, other: string): boolean {
  if (one === other || Math.abs(one.length - other.length) > 1) return false
  let at = 0
  while (one[at] === other[at]) at++
  const isSwap =
    one[at] === other[at + 1] && one[at + 1] === other[at] && one.slice(at + 2) === other.slice(at + 2)
  return (
    isSwap ||
    one.slice(at + 1) === other.slice(at + 1) ||
    one.slice(at) === other.slice(at + 1) ||
    one.slice(at + 1) === other.slice(at)
  )
}
