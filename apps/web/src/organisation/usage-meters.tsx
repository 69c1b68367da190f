import { Progress } from '@mantine/core'
import type { Usage } from '@postern/shared'
import type { ReactElement } from 'react'
import { fileSize } from '../components/formats.ts'

const inDigits = (count: number): string => count.toLocaleString()

function meter(used: number, limit: number | null, format = inDigits): ReactElement {
  const text = limit ? `${format(used)} of ${format(limit)}` : format(used)
  return (
    <div style={{ whiteSpace: 'nowrap' }}>
      {text}
      {limit && (
        <Progress
          size="sm"
          value={(100 * used) / limit}
          color={used >= 0.9 * limit ? 'red' : undefined}
          aria-label={text}
        />
      )}
    </div>
  )
}

/** By heading. */
export const METERS: Record<string, (usage: Usage) => ReactElement> = {
  Accounts: ({ accounts, maxAccounts }) => meter(accounts, maxAccounts),
  Storage: ({ bytes, maxMegabytes }) => meter(bytes, maxMegabytes && maxMegabytes * 1e6, fileSize),
  'Mail, last hour': ({ messagesThisHour, maxMessagesPerHour }) =>
    meter(messagesThisHour, maxMessagesPerHour),
  'Mail, 30 days': ({ messagesIn30Days }) => meter(messagesIn30Days, null),
}
