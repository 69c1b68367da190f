import { Group, Loader, Stack, Text } from '@mantine/core'
import type { Verdict, WhatIf } from '@postern/shared'
import type { ReactElement } from 'react'
import { DataTable } from '../../components/data-table.tsx'
import { Tag } from '../layer-badge.tsx'

type Replayed = WhatIf['messages'][number]

const VERDICTS: Record<Verdict, string> = { good: 'Good', spam: 'Spam', trash: 'Dropped' }
const FATES: Record<Verdict, string> = { good: 'be delivered', spam: 'become spam', trash: 'be dropped' }

function summaryOf(changed: readonly Replayed[]): string {
  const parts = Object.entries(FATES).flatMap(([verdict, fate]) => {
    const count = changed.filter(({ after }) => after.verdict === verdict).length
    return count > 0 ? `${count} ${count === 1 ? 'message' : 'messages'} would ${fate}` : []
  })
  return parts.length > 0 ? `${parts.join('; ')}.` : 'No verdict would change.'
}

const judged = ({ verdict, score }: Replayed['after']): ReactElement => (
  <span style={{ whiteSpace: 'nowrap' }}>
    {VERDICTS[verdict]}, {score.toLocaleString()}
  </span>
)

interface Props {
  messages: readonly Replayed[]
  isStale: boolean
  showsRecipient: boolean
}

export function ChangedMail({ messages, isStale, showsRecipient }: Props): ReactElement {
  const changed = messages.filter(({ before, after }) => before.verdict !== after.verdict)
  return (
    <Stack gap="xs">
      <Group gap="xs" role="status">
        <Text fw={600}>{isStale ? 'Replaying…' : summaryOf(changed)}</Text>
        {isStale && <Loader size="xs" />}
      </Group>
      {changed.length > 0 && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it must scroll by keyboard.
        <section aria-label="Changed verdicts" tabIndex={0} style={{ maxHeight: 320, overflowY: 'auto' }}>
          <DataTable
            label="Messages that would change"
            rows={changed}
            keyOf={({ id }) => id}
            empty=""
            columns={{
              Subject: ({ subject, knownAs }) => (
                <>
                  {subject || '(no subject)'} {knownAs && <Tag>Known to be {knownAs}</Tag>}
                </>
              ),
              From: ({ from }) => from,
              ...(showsRecipient && { To: ({ to }: Replayed) => to }),
              Now: ({ before }) => judged(before),
              Then: ({ after }) => <b>{judged(after)}</b>,
            }}
          />
        </section>
      )}
    </Stack>
  )
}
