const UNSPACED = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`
// Scripts written without spaces count each character as a word.
const WORD = new RegExp(`[${UNSPACED}]|(?:(?![${UNSPACED}])[\\p{L}\\p{N}]){1,60}`, 'gu')
const ACCENTS_AND_INVISIBLES = /[\p{M}\p{Default_Ignorable_Code_Point}]/gu

/** Drops English endings, so that "attacked", "attacking" and "attacks" find each other. */
function stem(word: string): string {
  if (word.length < 4 || /[^a-z]/.test(word)) return word
  const singular = word.replace(/(?<=..)ie[sd]$/, 'y').replace(/(?<=..[^s])s$/, '')
  return singular.replace(/(?<=...)(ing|ed|e)$/, '')
}

/** The form in which words are indexed and looked up. Changing it needs a migration that empties the index. */
export function searchTerms(text: string): string[] {
  const folded = text.normalize('NFKD').replace(ACCENTS_AND_INVISIBLES, '').toLowerCase()
  return (folded.match(WORD) ?? []).map(stem)
}
