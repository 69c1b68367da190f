import { Button, Group, TextInput } from '@mantine/core'
import type { Page, TrackingRecord } from '@postern/shared'
import { IconSend } from '@tabler/icons-react'
import { useQuery } from '@tanstack/react-query'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, withQuery } from '../app/requests.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { TrackingSteps } from '../traffic/tracking-steps.tsx'

function Journey({ id }: { id: string }): ReactElement {
  const tracking = useQuery({
    queryKey: ['api', 'test message', id],
    queryFn: () =>
      api<Page<TrackingRecord>>('GET', withQuery('/tracking', { search: id, outcome: 'written' })),
    refetchInterval: ({ state }) => state.data?.items[0]?.deliveries[0]?.state === 'waiting' && 1000,
  })
  return (
    <Loaded query={tracking}>{({ items: [record] }) => record && <TrackingSteps record={record} />}</Loaded>
  )
}

export function TestMessagePanel({ ownAddress }: { ownAddress: string }): ReactElement {
  const [to, setTo] = useState(ownAddress)
  const sending = useChange(() => api<{ id: string }>('POST', '/doctor/message', { to }), { isQuiet: true })
  return (
    <Panel title="Test message" intro="Send one to an account, and follow it to your mail server.">
      <form
        onSubmit={(event) => {
          event.preventDefault()
          sending.mutate()
        }}
      >
        <Group align="start" gap="xs">
          <TextInput
            aria-label="To"
            flex="1 1 220px"
            maw={360}
            required
            inputMode="email"
            autoCapitalize="none"
            value={to}
            onChange={(event) => setTo(event.currentTarget.value)}
            error={sending.error?.message}
          />
          <Button type="submit" leftSection={<IconSend size={16} />} loading={sending.isPending}>
            Send a test message
          </Button>
        </Group>
      </form>
      {sending.data && <Journey id={sending.data.id} />}
    </Panel>
  )
}
