import { Badge } from '@mantine/core'
import type { JailItem } from '@postern/shared'
import type { ReactElement } from 'react'

function statusOf(item: JailItem): [label: string, colour: string] {
  if (item.markedAs === 'spam') return ['Marked as spam', 'red']
  if (item.releasedAt) return [item.challenge === 'passed' ? 'Challenge passed' : 'Released', 'teal']
  if (item.challenge) return [`Challenge ${item.challenge}`, item.challenge === 'sent' ? 'blue' : 'gray']
  if (item.class === 'virus') return ['Virus', 'red']
  if (item.kind === 'modified') return ['Modified', 'blue']
  if (item.kind === 'good') return ['Delivered', 'gray']
  return item.class === 'blocked' ? ['Probable spam', 'orange'] : ['Spam', 'red']
}

export function StatusBadge({ item }: { item: JailItem }): ReactElement {
  const [label, colour] = statusOf(item)
  return (
    <Badge variant="light" color={colour} size="sm" tt="none" flex="none">
      {label}
    </Badge>
  )
}
