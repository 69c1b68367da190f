import { domainOf } from '@postern/analyzers'
import type { DigestItem } from '@postern/shared'
import { counted } from '../../settings/transfer.ts'
import type { Letter } from '../letters.ts'
import { fillTemplate } from '../own-mail.ts'
import template from './letter.json' with { type: 'json' }

export interface DigestContents {
  email: string
  items: readonly DigestItem[]
  total: number
  url: string
  token: string
  expiresAt: Date
  /** Undefined when a master has locked the digest's settings. */
  unsubscribeToken: string | undefined
  timeZone: string
}

const LONGEST_LINE = 120

const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`)

function oneLine(text: string): string {
  const letters = [...text.replace(/[\p{Cc}\p{Bidi_Control}\s]+/gu, ' ').trim()]
  return letters.slice(0, LONGEST_LINE).join('') + (letters.length > LONGEST_LINE ? '…' : '')
}

/** Mail programs turn addresses into links, and a spammer's link must not arrive in Postern's name. */
const unlinked = (text: string): string =>
  oneLine(text)
    .replaceAll('://', '[:]//')
    .replace(/(?<=www)\.|\.(?=[a-z]{2,}\/)/gi, '[.]')

function describe(item: DigestItem, time: Intl.DateTimeFormat): Record<string, string> {
  const { notes, noSender, noSubject } = template
  const [name, address] = [unlinked(item.fromName), unlinked(item.from) || noSender]
  const remarks = [
    time.format(new Date(item.receivedAt)),
    fillTemplate([notes.score], { score: item.score.toLocaleString('en') }),
    item.sharedBy && fillTemplate([notes.shared], { account: item.sharedBy }),
    item.state === 'needs-master' ? notes.needsMaster : item.isDangerous && notes.dangerous,
  ]
  return {
    subject: unlinked(item.subject) || noSubject,
    sender: name ? `${name} <${address}>` : address,
    notes: remarks.filter(Boolean).join(' · '),
  }
}

export function writeDigest(contents: DigestContents): Letter {
  const { email, items, total, url, unsubscribeToken } = contents
  const timeZone = contents.timeZone || undefined
  const time = new Intl.DateTimeFormat('en-GB', { timeZone, dateStyle: 'medium', timeStyle: 'short' })
  const count = counted(total, 'message')
  // After the #, the token stays out of proxies' logs.
  const link = `${url}/digest#${contents.token}`
  const described = items.map((item) => describe(item, time))

  function write(parts: typeof template.text, quote: (text: string) => string): string {
    const quoted = (values: Record<string, string>): Record<string, string> =>
      Object.fromEntries(Object.entries(values).map(([name, value]) => [name, quote(value)]))
    const rest = total - items.length
    return fillTemplate(parts.page, {
      ...quoted({ count, email, link, url, expiry: time.format(contents.expiresAt) }),
      items: described.map((item) => fillTemplate(parts.item, quoted(item))).join('\r\n'),
      more: rest > 0 ? fillTemplate(parts.more, quoted({ link, rest: String(rest) })) : '',
      unsubscribe: unsubscribeToken
        ? fillTemplate(parts.unsubscribe, quoted({ link: `${url}/digest/unsubscribe#${unsubscribeToken}` }))
        : '',
    })
  }

  return {
    from: `postmaster@${domainOf(email)}`,
    to: [email],
    subject: fillTemplate([template.subject], { count }),
    text: write(template.text, String),
    html: write(template.html, escapeHtml),
    // RFC 8058. Unfolded, because a line break would spoil the address.
    ...(unsubscribeToken && {
      headers: {
        'List-Unsubscribe': {
          prepared: true,
          value: `<${url}/api/v1/digest/unsubscribe/${unsubscribeToken}>`,
        },
        'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
      },
    }),
  }
}
