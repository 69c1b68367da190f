import { foldAddress, withoutTag } from '@postern/analyzers'
import type { Answered } from './activity.ts'

type Recipient = Answered['recipients'][number]

export interface Format {
  /** Of a file's name. */
  prefix: string
  header(at: Date): string
  line(at: Date, answered: Answered, recipient: Recipient, stem: string): string
}

const CODES = { good: 200, spam: 404, trash: 404, rejected: 550, deferred: 451 }
const FIELDS =
  'date time c-ip cs-username s-ip s-port cs-uri-stem sc-status sc-bytes time-taken cs(Referrer) x-score'

/** One word, which can neither shift the fields nor start a directive or a formula. */
function field(text: string): string {
  const escaped = text
    .slice(0, 320)
    .toWellFormed()
    .replace(/^[=+\-@#]|["%/\\\p{C}\p{Z}]/gu, (sign, place) =>
      sign === ' ' && place > 0 ? '+' : Buffer.from(sign).toString('hex').toUpperCase().replace(/../g, '%$&'),
    )
  return escaped || '-'
}

const dateAndTime = (at: Date): string => at.toISOString().slice(0, 19).replace('T', ' ')

function commonTime(at: Date): string {
  const [, day, month, year, time] = at.toUTCString().split(' ')
  return `[${day}/${month}/${year}:${time} +0000]`
}

/** `user[/alias]/status`. Tags are left out, since one may be a correction address's password. */
export function stemOf({ address, account, status }: Recipient, withAliases: boolean): string {
  const given = withoutTag(foldAddress(address))
  const names = account && withAliases && given !== account ? [account, given] : [account ?? given]
  return [...names.map(field), status === 'trash' ? 'spam' : status].join('/')
}

export const FORMATS: Record<'extended' | 'common', Format> = {
  extended: {
    prefix: 'ex',
    header: (at) => `#Software: Postern\n#Version: 1.0\n#Date: ${dateAndTime(at)}\n#Fields: ${FIELDS}\n`,
    line: (at, { client, sender, serverAddress, serverPort, size, openedAt, helo }, recipient, stem) =>
      [
        dateAndTime(at),
        field(client),
        field(sender),
        field(serverAddress),
        serverPort,
        stem,
        CODES[recipient.status],
        size,
        ((at.getTime() - openedAt) / 1000).toFixed(3),
        field(helo),
        recipient.score ?? '-',
      ].join(' '),
  },
  common: {
    prefix: 'ss',
    header: () => '',
    line: (at, { client, sender, size }, { status }, stem) =>
      [field(client), '-', field(sender), commonTime(at), stem, CODES[status], size].join(' '),
  },
}
