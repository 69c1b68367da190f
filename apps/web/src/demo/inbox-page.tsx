import { Code, Group, Stack, Title } from '@mantine/core'
import type { DemoInbox } from '@postern/shared'
import { IconInbox } from '@tabler/icons-react'
import { useQuery } from '@tanstack/react-query'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { Mailbox, MailRow } from '../components/mailbox.tsx'
import { Failure, Loading, Notice } from '../components/states.tsx'

export function InboxPage(): ReactElement {
  const inbox = useQuery({
    queryKey: ['inbox'],
    queryFn: () => api<DemoInbox>('GET', '/demo/inbox'),
    refetchInterval: 2000,
  })
  const [openId, setOpenId] = useState<number>()
  if (!inbox.data) return inbox.error ? <Failure error={inbox.error} onRetry={inbox.refetch} /> : <Loading />
  const open = inbox.data.items.find((item) => item.id === openId)

  const list = (
    <>
      <Group px="md" h={56}>
        <Title order={1} size="h4">
          Demo inbox
        </Title>
      </Group>
      {inbox.data.items.map(({ id, from, subject, receivedAt }) => (
        <MailRow
          key={id}
          from={from}
          subject={subject}
          receivedAt={receivedAt}
          isOpen={id === openId}
          onOpen={() => setOpenId(id)}
        />
      ))}
    </>
  )
  const reader = open ? (
    <Stack p={{ base: 'md', sm: 'xl' }}>
      <Title order={2} size="h3">
        {open.subject || 'No subject'}
      </Title>
      <Code
        block
        p="lg"
        bg="var(--mantine-color-body)"
        style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}
      >
        {open.source}
      </Code>
    </Stack>
  ) : (
    <Notice icon={<IconInbox />} title="This stands in for your mail server">
      Good and released mail arrives here. Choose a message to see it with Postern’s headers.
    </Notice>
  )
  return <Mailbox list={list} reader={reader} isOpen={Boolean(open)} onClose={() => setOpenId(undefined)} />
}
