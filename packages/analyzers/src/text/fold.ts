import lookAlikes from '../data/look-alikes.json' with { type: 'json' }

const LATIN_FOR = new Map(
  Object.entries(lookAlikes).flatMap(([latin, others]) =>
    [...others].map((other) => [other.toLowerCase(), latin] as const),
  ),
)
const LOOK_ALIKE = new RegExp(`[${[...LATIN_FOR.keys()].join('')}]`, 'gu')
const LETTER_FOR: Record<string, string> = {
  0: 'o',
  1: 'i',
  3: 'e',
  4: 'a',
  5: 's',
  7: 't',
  '@': 'a',
  $: 's',
  '!': 'i',
  '|': 'i',
}

const MARKS_AND_INVISIBLES = /[\p{Mn}\p{Me}\p{Default_Ignorable_Code_Point}]/gu
const SPACED_LETTERS = /(?<![a-z0-9'])[a-z]([ ._*~/-])[a-z](?:\1[a-z]){2,30}(?![a-z0-9'])/g
// Only between letters, or as a zero or a four at a word's edge: numbers, prices and "mp3" stay as they are.
// The sign comes first and looks back, which spares every letter of the text the look.
const SUBSTITUTE =
  /[013457$!|@](?:(?<=[a-z][^@])[013457$!|]?(?=[a-z])|(?<=[a-z]@)(?=[a-z]+(?![\w-]*\.\w))|(?<=[a-z]{3}[04@])(?![\w.-])|(?<=(?<![\w.])0)(?=[a-z]{3}))/g
/** Anything but what folding leaves alone: ASCII without the backtick, and the bar that joins a message's fields. */
const MAY_FOLD = /[^\0-_a-\x7f¦]/

const lettersFor = (signs: string): string =>
  signs.length === 1 ? (LETTER_FOR[signs] ?? signs) : [...signs].map(lettersFor).join('')

/** Lone spaces, which are most of the white space, are not matched: each match costs. */
export function singleSpaced(text: string): string {
  return text.replace(/\s{2,}|[^\S ]/g, ' ')
}

/** Lower case with single spaces: the form in which plain text is matched. */
export function plainText(text: string): string {
  return singleSpaced(text.toLowerCase())
}

/** Strips accents and invisible characters, and turns look-alike letters into the Latin ones that they imitate. */
export function foldLetters(text: string): string {
  if (!MAY_FOLD.test(text)) return text.toLowerCase()
  const bare = text.normalize('NFKD').replace(MARKS_AND_INVISIBLES, '').toLowerCase()
  return bare.replace(LOOK_ALIKE, (letter) => LATIN_FOR.get(letter) ?? letter)
}

/** The first half of `foldText`. It keeps every line break. */
export function undisguise(text: string): string {
  const joined = foldLetters(text).replace(SPACED_LETTERS, (run, gap: string) => run.replaceAll(gap, ''))
  return joined.replace(SUBSTITUTE, lettersFor)
}

/** The second half. A capital I, a one and a small l look the same, so they fold together. */
export function finishFolding(undisguised: string): string {
  return singleSpaced(undisguised).replaceAll('l', 'i')
}

/** Undoes the disguises of a word: `Vïa​gra`, `v.i.a.g.r.a` and `v1agr4` all fold to one form. */
export function foldText(text: string): string {
  return finishFolding(undisguise(text))
}
