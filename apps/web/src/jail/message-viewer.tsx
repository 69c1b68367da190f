import { Alert, Button, Group, Stack, Text, Title } from '@mantine/core'
import type { JailMessage } from '@postern/shared'
import { IconAlertTriangle, IconArrowLeft } from '@tabler/icons-react'
import { useQuery } from '@tanstack/react-query'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { fileSize, longTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import type { Acting } from './acting.tsx'
import { ActionButtons } from './action-menu.tsx'
import { Highlighted, MessageBody } from './message-body.tsx'
import { Report } from './report.tsx'
import { StatusBadge } from './status-badge.tsx'

const RELEASE_LABELS = { spam: 'Release', modified: 'Release the original', good: 'Deliver again' }

function Message({ message, acting }: { message: JailMessage; acting: Acting }): ReactElement {
  return (
    <Stack component="article" gap="sm" style={{ overflowWrap: 'anywhere' }}>
      <div>
        <Title order={2} size="h3" dir="auto">
          <Highlighted text={message.subject || 'No subject'} matches={message.body?.matches ?? []} />
        </Title>
        <Group gap={6} mt={6}>
          <Text size="sm">
            <Text span inherit fw={600}>
              <bdi>{message.fromName}</bdi>
            </Text>{' '}
            {message.from}
          </Text>
          <StatusBadge item={message} />
        </Group>
        <Text size="sm" c="dimmed">
          To {message.to} · {longTime(message.receivedAt)} · {fileSize(message.size)}
        </Text>
      </div>
      <ActionButtons
        target={{ items: [message] }}
        acting={acting}
        isInBin={Boolean(message.binnedAt)}
        releaseLabel={message.releasedAt ? 'Released' : RELEASE_LABELS[message.kind]}
      />
      {!message.canRelease && (
        <Alert color="red" icon={<IconAlertTriangle />} py="xs">
          Only a master can release this message. If you need it, ask whoever runs your organisation’s mail.
        </Alert>
      )}
      <Group align="start" gap="sm" wrap="wrap-reverse" style={{ alignItems: 'flex-end' }}>
        <MessageBody message={message} />
        <Report message={message} />
      </Group>
    </Stack>
  )
}

export function MessageViewer({
  id,
  acting,
  onClose,
}: {
  id: string
  acting: Acting
  onClose(): void
}): ReactElement {
  // Not refetched on focus: each reading by a master is audited.
  const query = useQuery({
    queryKey: ['message', id],
    queryFn: () => api<JailMessage>('GET', `/messages/${encodeURIComponent(id)}`),
    refetchOnWindowFocus: false,
  })
  return (
    <Stack p="md" pt="xs" gap={4} maw={1300}>
      <Button
        variant="subtle"
        size="compact-sm"
        px={4}
        leftSection={<IconArrowLeft size={16} />}
        style={{ alignSelf: 'start' }}
        onClick={onClose}
      >
        Back
      </Button>
      <Loaded query={query}>{(message) => <Message message={message} acting={acting} />}</Loaded>
    </Stack>
  )
}
