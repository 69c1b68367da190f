import { Box, Button, Group, Text, UnstyledButton } from '@mantine/core'
import { IconArrowLeft } from '@tabler/icons-react'
import type { ReactElement, ReactNode } from 'react'
import { shortTime } from './formats.ts'
import classes from './mailbox.module.css'

interface MailboxProps {
  list: ReactNode
  reader: ReactNode
  isOpen: boolean
  onClose(): void
}

/** A list beside a reading pane; on a phone, one or the other. */
export function Mailbox({ list, reader, isOpen, onClose }: MailboxProps): ReactElement {
  return (
    <div className={classes.panes} data-open={isOpen}>
      <section className={classes.list} aria-label="Messages">
        {list}
      </section>
      <section className={classes.reader} aria-label="Reading pane">
        <Box className={classes.back} pt="xs" px="xs">
          <Button variant="subtle" px="xs" leftSection={<IconArrowLeft size={16} />} onClick={onClose}>
            Back
          </Button>
        </Box>
        {reader}
      </section>
    </div>
  )
}

interface RowProps {
  from: string
  subject: string
  receivedAt: string
  isOpen: boolean
  onOpen(): void
}

export function MailRow({ from, subject, receivedAt, isOpen, onOpen }: RowProps): ReactElement {
  return (
    <UnstyledButton className={classes.row} aria-current={isOpen} onClick={onOpen}>
      <Group justify="space-between" wrap="nowrap" gap="xs">
        <Text size="sm" fw={600} truncate>
          {from || 'No sender'}
        </Text>
        <Text size="xs" c="dimmed" flex="none">
          {shortTime(receivedAt)}
        </Text>
      </Group>
      <Text size="sm" mt={2} truncate>
        {subject || 'No subject'}
      </Text>
    </UnstyledButton>
  )
}
