import { type Message, splitAddress } from '@postern/analyzers'
import signs from './automatic-mail.json' with { type: 'json' }
import { REPLY_ADDRESS } from './return-address.ts'

/** On every reply, so that any Postern knows it. */
export const OWN_HEADER = 'x-postern-reply'

const ROBOT_NAME = new RegExp(`^(${signs.robotNames.join('|')})$`, 'i')
const ROBOT_SUBJECT = new RegExp(`^(${signs.robotSubjects.join('|')})`, 'i')

/** RFC 3834, 2: why nobody may answer this message, if its header or its sender shows that. */
export function whyAutomatic(message: Message, sender: string): string | undefined {
  const has = (name: string, value = /^/): boolean =>
    message.headers(name).some((text) => value.test(text.trim()))
  if (has(OWN_HEADER) || REPLY_ADDRESS.test(sender)) return 'Postern wrote it.'
  if (signs.listHeaders.some((name) => has(name)) || has('precedence', /^(bulk|list|junk)/i))
    return 'It is list or bulk mail.'
  const isRobot = (address: string): boolean => ROBOT_NAME.test(splitAddress(address).local.slice(0, 100))
  const isAutomatic =
    has('auto-submitted', /^(?!no\b)/i) ||
    has('precedence', /^auto/i) ||
    has('return-path', /^<>$/) ||
    has('from', /<>$/) ||
    has('content-type', /^multipart\/report/i) ||
    has('x-auto-response-suppress', /\b(all|oof|autoreply)\b/i) ||
    signs.robotHeaders.some((name) => has(name)) ||
    [sender, message.from.address].some(isRobot) ||
    ROBOT_SUBJECT.test(message.subject)
  return isAutomatic ? 'It is automatic mail.' : undefined
}
