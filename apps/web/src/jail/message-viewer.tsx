import { Badge, Group, Paper, Stack, Text, Title } from '@mantine/core'
import type { JailMessage } from '@postern/shared'
import { IconPaperclip } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { fileSize, longTime } from '../components/formats.ts'
import { Failure, Loading } from '../components/states.tsx'
import { MessageActions } from './message-actions.tsx'
import { useMessage } from './queries.ts'
import { Report } from './report.tsx'

function Body({ body }: Pick<JailMessage, 'body'>): ReactElement {
  if (!body)
    return (
      <Text c="dimmed">
        Only its recipient may read this message. You can see the report, and release it.
      </Text>
    )
  return (
    <Stack>
      {body.text.trim() ? (
        <Text dir="auto" style={{ whiteSpace: 'pre-wrap' }}>
          {body.text.trim()}
        </Text>
      ) : (
        <Text c="dimmed">This message has no text.</Text>
      )}
      {body.attachments.length > 0 && (
        <Group gap="xs">
          {body.attachments.map(({ name, size }) => (
            <Badge
              key={`${name} ${size}`}
              variant="default"
              size="lg"
              radius="sm"
              tt="none"
              fw={500}
              leftSection={<IconPaperclip size={14} />}
            >
              {name} · {fileSize(size)}
            </Badge>
          ))}
        </Group>
      )}
    </Stack>
  )
}

export function MessageViewer({ id, onClose }: { id: string; onClose(): void }): ReactElement {
  const { data: message, error, refetch } = useMessage(id)
  if (!message) return error ? <Failure error={error} onRetry={refetch} /> : <Loading />
  return (
    <Stack component="article" p={{ base: 'md', sm: 'xl' }} maw={1200} style={{ overflowWrap: 'anywhere' }}>
      <div>
        <Title order={2} size="h3" dir="auto">
          {message.subject || 'No subject'}
        </Title>
        <Text size="sm" mt={6}>
          <Text span inherit fw={600}>
            <bdi>{message.fromName}</bdi>
          </Text>{' '}
          {message.from}
        </Text>
        <Text size="sm" c="dimmed">
          To {message.to} · {longTime(message.receivedAt)} · {fileSize(message.size)}
        </Text>
      </div>
      <MessageActions message={message} onDeleted={onClose} />
      <Group align="start">
        <Paper withBorder p="lg" flex="3 1 380px" miw={0}>
          <Body body={message.body} />
        </Paper>
        <Report message={message} />
      </Group>
    </Stack>
  )
}
