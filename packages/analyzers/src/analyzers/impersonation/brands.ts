import senderWords from '../../data/sender-words.json' with { type: 'json' }
import type { ListEntry, ListKind } from '../../lists/list.ts'
import { phraseList } from '../../lists/phrase-list.ts'
import { fileUnder } from '../../lists/wildcard.ts'
import { foldDomain, isDomain, organisationOf } from '../../names/addresses.ts'
import { imitates, nameOfDomain, shapeOf } from '../../names/look-alikes.ts'
import { foldLetters, foldText, plainText } from '../../text/fold.ts'
import type { Searchable } from '../../text/searchable.ts'
import { wordsIn } from '../../text/words.ts'

const SENDER_WORDS = new Set(senderWords.map(foldText))

const nameOf = (key: string): string => key.replace(/\?$/, '')
const labelOf = (key: string): string => foldLetters(key).replace(/[^\p{L}\p{N}]/gu, '')

/** A brand whose name is also an ordinary word or surname. */
export const isAmbiguous = (brand: ListEntry): boolean => brand.key.endsWith('?')

export function titleOf(brand: ListEntry): string {
  return nameOf(brand.key)
}

/** True when a sender's name is the brand and nothing but words such as "support team". */
export function isWholeName(brand: ListEntry, name: string): boolean {
  const own = wordsIn(foldText(nameOf(brand.key)))
  const person = /^\p{L}+ from /iu
  return wordsIn(foldText(name.replace(person, ''))).every(
    (word) => own.includes(word) || SENDER_WORDS.has(word) || /\d/.test(word),
  )
}

/** The brand's own name under any ending, a domain that its entry lists, or a government's. */
export function ownsDomain(brand: ListEntry, domain: string): boolean {
  const isListed = brand.value.split(' ').some((own) => domain === own || domain.endsWith(`.${own}`))
  return (
    isListed ||
    nameOfDomain(domain).replaceAll('-', '') === labelOf(brand.key) ||
    /\.(gov|mil|int)(\.[a-z]{2})?$/.test(domain)
  )
}

/** As in paypalsecure, but not in revolution or intuitive. */
const startsWithBrand = (name: string, label: string): boolean =>
  name.startsWith(label) && !/^i[aov]/.test(name.slice(label.length))

function compileDomains(entries: readonly ListEntry[]): (domain: string) => string[] {
  const distinct = entries
    .filter((entry) => !isAmbiguous(entry))
    .map(({ key }) => ({ key, label: labelOf(key) }))
    .filter(({ label }) => label.length >= 5)
    .map(({ key, label }) => ({ key, label, shape: shapeOf(label) }))
  const byShape = new Map(distinct.map(({ key, shape }) => [shape, key]))
  const byInitial = new Map<string | undefined, typeof distinct>()
  for (const brand of distinct) if (brand.label.length >= 6) fileUnder(byInitial, brand.label[0], brand)
  return (domain) => {
    const name = nameOfDomain(domain)
    const subdomains = domain.slice(0, -organisationOf(domain).length)
    // paypa1.example, paypal-login.example and paypal.com.evil.example.
    const pieces = [
      ...name.split('-'),
      ...(/([^.]+)\.(?:com|net|org|co|de)\./.exec(subdomains)?.slice(1) ?? []),
    ]
    const nameShape = shapeOf(name)
    const misspelt = (byInitial.get(name[0]) ?? [])
      .filter(
        ({ label, shape }) => startsWithBrand(name, label) || imitates(name, label, shape === nameShape),
      )
      .map(({ key }) => key)
    return [...new Set([...pieces.flatMap((piece) => byShape.get(shapeOf(piece)) ?? []), ...misspelt])]
  }
}

/** Asked with a text, it finds the brands that the text names; with a domain, those that the domain resembles. */
export const brandList: ListKind<Searchable | string> = {
  example: 'example bank=example.com example.net; end a name with ? if it is also an ordinary word',
  parse(line) {
    const [name = '', domains = ''] = line.split('=')
    const own = domains
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(foldDomain)
    const invalid = own.find((domain) => !isDomain(domain))
    if (invalid) throw new Error(`"${invalid}" is not a domain`)
    if (labelOf(name).length < 2) throw new Error('a brand needs a name before the =')
    return { key: plainText(name.trim()), value: own.join(' ') }
  },
  compile(entries) {
    // "Home Depot" is also written "HomeDepot".
    const keyOf = new Map(
      entries.flatMap(
        ({ key }) =>
          [
            [nameOf(key), key],
            [labelOf(key), key],
          ] as const,
      ),
    )
    const matchText = phraseList.compile([...keyOf.keys()].map((key) => ({ key, value: '' })))
    const matchDomain = compileDomains(entries)
    return (query) =>
      typeof query === 'string'
        ? matchDomain(query)
        : [...new Set(matchText(query).flatMap((name) => keyOf.get(name) ?? []))]
  },
}
