import { Button, Center, Group, SegmentedControl, Title } from '@mantine/core'
import { IconCircleCheck } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { MailRow } from '../components/mailbox.tsx'
import { Failure, Loading, Notice } from '../components/states.tsx'
import { useJail } from './queries.ts'
import { StatusBadge } from './status-badge.tsx'
import type { JailView } from './view.ts'

interface Props {
  view: JailView
  isMaster: boolean
  onChange(change: JailView): void
}

const SCOPES = [
  { value: 'own', label: 'Mine' },
  { value: 'tenant', label: 'Everyone’s' },
]

export function MessageList({ view, isMaster, onChange }: Props): ReactElement {
  const scope = view.scope ?? 'own'
  const jail = useJail(scope)
  const items = jail.data?.pages.flatMap((page) => page.items)
  return (
    <>
      <Group justify="space-between" px="md" h={56}>
        <Title order={1} size="h4">
          Mail Jail
        </Title>
        {isMaster && (
          <SegmentedControl
            size="xs"
            aria-label="Whose mail"
            data={SCOPES}
            value={scope}
            onChange={(value) => onChange({ scope: value === 'tenant' ? value : undefined })}
          />
        )}
      </Group>
      {jail.isPending && <Loading />}
      {jail.error && !items && <Failure error={jail.error} onRetry={jail.refetch} />}
      {items?.length === 0 && (
        <Notice icon={<IconCircleCheck />} title="Nothing is held">
          When Postern holds a message, it appears here with the reason.
        </Notice>
      )}
      {items?.map((item) => (
        <MailRow
          key={item.id}
          from={item.fromName || item.from}
          subject={item.subject}
          receivedAt={item.receivedAt}
          note={scope === 'tenant' ? `To ${item.to}` : undefined}
          badge={<StatusBadge item={item} />}
          isOpen={item.id === view.message}
          onOpen={() => onChange({ message: item.id })}
        />
      ))}
      {jail.hasNextPage && (
        <Center p="md">
          <Button variant="default" loading={jail.isFetchingNextPage} onClick={() => jail.fetchNextPage()}>
            Show older messages
          </Button>
        </Center>
      )}
    </>
  )
}
