import { foldDomain, splitAddress } from '@postern/analyzers'
import type { SmtpConnection } from './connection.ts'
import { Reply } from './reply.ts'

/** RFC 5321 asks for 256. Real return addresses pass that, and this still fits on a header's line. */
export const LONGEST_ADDRESS = 900

/** Without `<` and `>`, which nodemailer would not pass on. */
const QUOTED_LOCAL_PART = /^([^:]*:\s*<(?:@[^\s:"<>]+:)?)("(?:[ !#-;=?-[\]-~]|\\[ -;=?-~])*")(?=@)/
const DOMAIN = /@([^@<>\s]*)>/
const NEEDLESS_QUOTES = /^"([\w!#$%&'*+/=?^`{|}~.-]+)"(?=@)/

/**
 * Mends two things in smtp-server's reading of MAIL and RCPT. It refuses a quoted local part that holds a
 * space or an @ (RFC 5321, 4.1.2), and it turns `xn--` domains into Unicode, which not all of them survive.
 */
export function readPathsAsTyped(connection: SmtpConnection): void {
  const parse = connection._parseAddressCommand.bind(connection)
  connection._parseAddressCommand = (name, command) => {
    const text = command.toString()
    const quoted = QUOTED_LOCAL_PART.exec(text)?.[2]
    const plain = quoted ? text.replace(QUOTED_LOCAL_PART, '$1quoted') : text
    const parsed = parse(name, plain)
    if (parsed === false || !parsed.address.includes('@')) return parsed
    const { local, domain } = splitAddress(parsed.address)
    return { ...parsed, address: `${quoted ?? local}@${DOMAIN.exec(plain)?.[1] ?? domain}` }
  }
}

export function checkLength(address: string): void {
  if (Buffer.byteLength(address) > LONGEST_ADDRESS)
    throw new Reply(501, `5.5.4 An address has at most ${LONGEST_ADDRESS} bytes`)
}

/** RFC 5321, 4.1.2: `"ann"@example.org` is Ann. */
export const withoutNeedlessQuotes = (address: string): string => address.replace(NEEDLESS_QUOTES, '$1')

/** A domain in Unicode stays so only beside a local part that needs SMTPUTF8 anyway. */
export function onTheWire(address: string): string {
  const { local, domain } = splitAddress(address)
  const isAscii = (text: string): boolean => /^[ -~]*$/.test(text)
  return isAscii(local) && !isAscii(domain) ? `${local}@${foldDomain(domain)}` : address
}
