import { parse } from 'tldts'
import type { Message } from '../../message/message.ts'
import { domainOf, isDomain, splitAddress } from '../../names/addresses.ts'

/** RFC 2606 and common private endings: no registry has them, but no forger picked them either. */
const UNREGISTERED_BY_DESIGN =
  /(^|\.)(example|test|invalid|localhost|local|localdomain|lan|internal|home|corp)$/
/** Programs that nobody has run since this year, but whose names bulk mailers still copy. */
const DEAD_MAILERS = {
  names:
    /^(Microsoft Outlook Express [456]|Microsoft Outlook,? Build|Foxmail [56][ ,.]|The Bat! \(v[12]\.|QUALCOMM Windows Eudora)/i,
  year: 2018,
}

export function isReachable(address: string): boolean {
  const domain = domainOf(address)
  if (splitAddress(address).local === '' || !isDomain(domain)) return false
  const { isIcann, domain: registered } = parse(domain, { extractHostname: false })
  return Boolean(isIcann && registered) || UNREGISTERED_BY_DESIGN.test(domain)
}

/** Undefined if the Date header is missing or cannot be read. */
export function dateOf(message: Message): number | undefined {
  const text = message.header('date')?.slice(0, 100).replace(/\(.*/, '').trim() ?? ''
  // Zone names that JavaScript does not know are no sign of spam.
  const time = /\d\d?:\d\d?/.test(text)
    ? Date.parse(text) || Date.parse(text.replace(/( [a-z]{1,5})+$/i, ''))
    : Number.NaN
  return Number.isNaN(time) ? undefined : time
}

export function hasForgedMailer(message: Message): boolean {
  const mailer = message.header('x-mailer') ?? ''
  if (DEAD_MAILERS.names.test(mailer) && (dateOf(message) ?? 0) >= Date.UTC(DEAD_MAILERS.year, 0)) return true
  // Outlook Express always writes a plain alternative beside its HTML.
  return /^Microsoft Outlook Express [56]/.test(mailer) && message.structure.root.type === 'text/html'
}

export function hasForgedReceived(message: Message): boolean {
  return message.fields.some(({ name, raw }) => {
    const octets =
      name === 'received'
        ? /^from [^;]{0,300}?\[(\d{1,4})\.(\d{1,4})\.(\d{1,4})\.(\d{1,4})\]/.exec(raw)?.slice(1).map(Number)
        : undefined
    return octets?.some((octet) => octet > 255) || (octets?.[0] ?? 0) >= 224
  })
}

const RETURN_HEADERS = [
  'from',
  'sender',
  'reply-to',
  'return-path',
  'errors-to',
  'disposition-notification-to',
  'return-receipt-to',
]

/** Every address and host to which the message asks for something to be sent. */
export function returnAddresses(message: Message): string[] {
  const others = ['message-id', 'list-unsubscribe']
    .flatMap((name) => message.headers(name))
    .join(' ')
    .toLowerCase()
  const domains = [...others.matchAll(/(?:@|\/\/)([a-z0-9.-]{4,253})/g)].map((match) => match[1] ?? '')
  return [
    ...RETURN_HEADERS.flatMap((name) => message.mailboxes(name)).map((mailbox) => mailbox.address),
    ...domains,
  ]
}
