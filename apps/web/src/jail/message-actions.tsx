import { Button, Group, Modal, Text } from '@mantine/core'
import type { JailMessage } from '@postern/shared'
import { IconBan, IconCheck, IconLockOpen, IconTrash } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { useDelete, useMarkAsSpam, useRelease } from './queries.ts'

const QUESTIONS = {
  release: {
    title: 'Release a dangerous message?',
    text: 'The original holds something that can harm your computer; the report says what. It will arrive exactly as it was sent.',
    confirm: 'Release anyway',
  },
  remove: {
    title: 'Delete this message?',
    text: 'It cannot be released afterwards.',
    confirm: 'Delete for good',
  },
}

export function MessageActions({
  message,
  onDeleted,
}: {
  message: JailMessage
  onDeleted(): void
}): ReactElement {
  const actions = { release: useRelease(message), remove: useDelete(message, onDeleted) }
  const markAsSpam = useMarkAsSpam(message)
  const [asking, setAsking] = useState<keyof typeof QUESTIONS>()
  const question = asking && QUESTIONS[asking]
  const label = { spam: 'Release', modified: 'Release the original', good: 'Deliver again' }[message.kind]
  const isReleased = Boolean(message.releasedAt)

  function confirm(): void {
    if (asking) actions[asking].mutate()
    setAsking(undefined)
  }
  return (
    <Group gap="xs">
      <Button
        leftSection={isReleased ? <IconCheck size={16} /> : <IconLockOpen size={16} />}
        disabled={isReleased || !message.canRelease}
        loading={actions.release.isPending}
        onClick={() => (message.dangerous ? setAsking('release') : actions.release.mutate())}
      >
        {isReleased ? 'Released' : label}
      </Button>
      <Button
        variant="default"
        leftSection={<IconBan size={16} />}
        disabled={message.markedAs === 'spam'}
        loading={markAsSpam.isPending}
        onClick={() => markAsSpam.mutate()}
      >
        {message.markedAs === 'spam' ? 'Marked as spam' : 'Mark as spam'}
      </Button>
      <Button
        variant="default"
        leftSection={<IconTrash size={16} />}
        loading={actions.remove.isPending}
        onClick={() => setAsking('remove')}
      >
        Delete
      </Button>
      {!message.canRelease && (
        <Text size="sm" c="dimmed">
          Only a master can release this message.
        </Text>
      )}
      <Modal
        opened={Boolean(question)}
        onClose={() => setAsking(undefined)}
        title={question?.title}
        withCloseButton={false}
        centered
      >
        <Text size="sm">{question?.text}</Text>
        <Group justify="end" mt="lg" gap="xs">
          <Button variant="default" onClick={() => setAsking(undefined)}>
            Cancel
          </Button>
          <Button color="red" onClick={confirm}>
            {question?.confirm}
          </Button>
        </Group>
      </Modal>
    </Group>
  )
}
