import { Badge, Checkbox, Group, Text } from '@mantine/core'
import type { ActionResult, DigestItem } from '@postern/shared'
import type { ReactElement } from 'react'
import { longTime } from '../components/formats.ts'
import classes from './digest.module.css'

interface Props {
  item: DigestItem
  isChosen: boolean
  onToggle(): void
  /** Of the last action on it. */
  result: ActionResult | undefined
}

function Mark({ item: { state, isDangerous } }: Pick<Props, 'item'>): ReactElement | null {
  if (state === 'held' && !isDangerous) return null
  const title = { held: 'Dangerous', released: 'Released', 'needs-master': 'Needs a master’s login' }[state]
  return (
    <Badge variant="light" tt="none" color={state === 'released' ? 'teal' : 'red'}>
      {title}
    </Badge>
  )
}

export function DigestRow({ item, isChosen, onToggle, result }: Props): ReactElement {
  const subject = item.subject || '(no subject)'
  const facts = [
    longTime(item.receivedAt),
    `${item.score.toLocaleString()} points`,
    item.sharedBy && `for ${item.sharedBy}`,
  ]
  return (
    <li>
      <label className={classes.row} htmlFor={item.id}>
        <Checkbox
          id={item.id}
          mt={2}
          aria-label={`Select ${subject}`}
          checked={isChosen}
          onChange={onToggle}
        />
        <div>
          <Text fw={600} lineClamp={2} dir="auto">
            {subject}
          </Text>
          <Text size="sm">
            <bdi>{item.fromName}</bdi> <bdi>{item.fromName ? `<${item.from}>` : item.from}</bdi>
          </Text>
          <Group gap="xs">
            <Text size="xs" c="dimmed">
              {facts.filter(Boolean).join(' · ')}
            </Text>
            <Mark item={item} />
          </Group>
          {result && (
            <Text size="sm" fw={500} mt={4} c={result.isDone ? undefined : 'var(--mantine-color-error)'}>
              {result.note}
            </Text>
          )}
        </div>
      </label>
    </li>
  )
}
