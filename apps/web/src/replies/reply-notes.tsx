import { Divider, Text } from '@mantine/core'
import type { ChallengeState, JailMessage, ReplyNote } from '@postern/shared'
import type { ReactNode } from 'react'
import { longTime } from '../components/formats.ts'

const STATES: Record<ChallengeState, string> = {
  sent: 'The sender’s link can release this message.',
  passed: 'The sender passed, and so released this message.',
  expired: 'The sender’s link no longer releases this message.',
}

export const fateOf = ({ isSent, bouncedAt }: ReplyNote): string =>
  bouncedAt ? 'bounced' : isSent ? 'sent' : 'not sent'

/** The part of a message's report that says what its sender was told. */
export function ReplyNotes({ message: { replies, challenge } }: { message: JailMessage }): ReactNode {
  if (replies.length === 0) return null
  return (
    <>
      <Divider />
      {replies.map((reply) => (
        <div key={reply.id}>
          <Text size="sm">
            <b>
              {reply.title} {fateOf(reply)}.
            </b>{' '}
            {reply.note}
          </Text>
          {reply.isSent && (
            <Text size="xs" c="dimmed">
              To {reply.to || 'an empty sender'} · {longTime(reply.at)}
            </Text>
          )}
        </div>
      ))}
      {challenge && <Text size="sm">{STATES[challenge]}</Text>}
    </>
  )
}
