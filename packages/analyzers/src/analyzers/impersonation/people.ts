import type { ListKind } from '../../lists/list.ts'
import { foldAddress, isAddress } from '../../names/addresses.ts'
import { foldText, plainText } from '../../text/fold.ts'
import { wordsIn } from '../../text/words.ts'

const namesIn = (text: string): string[] =>
  wordsIn(foldText(text)).filter((word) => word.length > 1 || !/[a-z]/.test(word))

/** The query is a sender's name. It matches a person whose names it all has, in any order. */
export const peopleList: ListKind<string> = {
  example: 'Given Family=private.address@example.com',
  parse(line) {
    const [name = '', addresses = ''] = line.split('=')
    const own = addresses
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(foldAddress)
    const invalid = own.find((address) => !isAddress(address))
    if (invalid) throw new Error(`"${invalid}" is not an address`)
    if (namesIn(name).length < 2) throw new Error(`"${name}" is not a full name`)
    return { key: plainText(name.trim()), value: own.join(' ') }
  },
  compile(entries) {
    const people = entries.map(({ key }) => ({ key, names: namesIn(key) }))
    return (senderName) => {
      const shown = new Set(namesIn(senderName))
      return people.filter(({ names }) => names.every((name) => shown.has(name))).map(({ key }) => key)
    }
  },
}
