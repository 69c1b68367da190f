import { domainOf } from '@postern/analyzers'
import { fillWording, type ReplyKind } from '@postern/shared'
import { cleanLine } from '../../database/clean-text.ts'
import { resolveSection } from '../../settings/layers.ts'
import { readHostname } from '../../smtp/policy.ts'
import { writeBounce } from '../bounce.ts'
import { composeLetter } from '../letters.ts'
import type { OwnMail } from '../own-mail.ts'
import { subjectField } from '../subjects.ts'
import { OWN_HEADER } from './automatic-mail.ts'
import type { Draft, Drafting } from './drafts.ts'
import { returnAddressOf } from './return-address.ts'
import { bouncerSection } from './sections.ts'

export const NO_SUCH_USER = '5.1.1 There is no such user here'
const LONGEST_SUBJECT = 50

/** Too short to carry an advertisement, and without links. */
function shortSubject(subject: string): string {
  const letters = [
    ...cleanLine(subject)
      .replace(/(\w+:\/\/|www\.)\S*/gi, '...')
      .trim(),
  ]
  if (letters.length === 0) return '(no subject)'
  return letters.slice(0, LONGEST_SUBJECT).join('') + (letters.length > LONGEST_SUBJECT ? '...' : '')
}

/** It comes from the address that the sender wrote to, so an alias does not give away its account. */
export async function writeReply(
  id: string,
  kind: ReplyKind,
  { needs, layers, entry, sender }: Drafting,
  draft: Draft,
): Promise<OwnMail> {
  const { tenantId, address, message } = entry
  const quoted = shortSubject(message.subject)
  const values = { recipient: address, sender: sender.address, subject: quoted, ...draft.values }
  const { subject, text } = fillWording(draft.wording, values)
  const domain = domainOf(address)
  if (kind === 'bouncer') {
    const report = await writeBounce({
      message,
      raw: Buffer.from(`Subject: ${subjectField(quoted)}\r\n\r\n`),
      failures: [{ address, reply: `550 ${NO_SUCH_USER}` }],
      tenantId,
      from: `mailer-daemon@${domain}`,
      hostname: await readHostname(needs.layers),
      wording: { subject, text },
    })
    return { ...report, via: resolveSection(bouncerSection, layers).via }
  }
  // RFC 3834, 3.1.6. Of held mail, not even the id is quoted.
  const answered =
    kind === 'autoresponder' &&
    /^<[!-;=?-~]{3,200}>$/.exec(sender.head.header('message-id')?.trim() ?? '')?.[0]
  const headers = {
    'auto-submitted': 'auto-replied',
    'x-auto-response-suppress': 'All',
    [OWN_HEADER]: kind,
    ...(answered && { 'in-reply-to': answered, references: answered }),
  }
  const letter = { from: address, to: [sender.address], subject }
  return {
    ...letter,
    kind: 'reply',
    tenantId,
    sender: await returnAddressOf(needs.secrets, id, domain),
    raw: await composeLetter({ ...letter, fromName: '', text: `${text}\n`, headers }),
  }
}
