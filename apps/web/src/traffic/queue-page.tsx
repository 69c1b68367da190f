import { Button, Group, Menu, SegmentedControl, Text } from '@mantine/core'
import type { QueueItem } from '@postern/shared'
import { IconCircleCheck } from '@tabler/icons-react'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, usePages, withQuery } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm } from '../components/dialogs.tsx'
import { longTime, shortTime } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page } from '../components/page.tsx'
import { RowMenu } from '../components/row-menu.tsx'
import { Notice } from '../components/states.tsx'
import { UrlSearch } from '../components/url-search.tsx'
import { Status } from '../organisation/status.tsx'
import { ScopeChoice } from './scope-choice.tsx'

const STATES = [
  { value: '', label: 'All' },
  { value: 'waiting', label: 'Waiting' },
  { value: 'failed', label: 'Failed' },
]

const COLUMNS = {
  Message: ({ subject, from, to }: QueueItem) => (
    <div>
      {subject || '(no subject)'}
      <Text size="xs" c="dimmed">
        {from || 'Postern'} → {to}
      </Text>
    </div>
  ),
  State: ({ state, attempts, nextAttemptAt, queuedAt }: QueueItem) => (
    <div title={`Queued ${longTime(queuedAt)}`}>
      <Status tone={state === 'failed' ? 'bad' : 'waiting'}>
        {state === 'failed' ? 'Failed' : 'Waiting'}
      </Status>
      <Text size="xs" c="dimmed" miw="max-content">
        {attempts} {attempts === 1 ? 'try' : 'tries'}
        {nextAttemptAt && `, next at ${shortTime(nextAttemptAt)}`}
      </Text>
    </div>
  ),
  'Last answer': (item: QueueItem) => item.lastReply,
}

function DeliveryActions({ item, scope }: { item: QueueItem; scope: string | undefined }): ReactElement {
  const retry = useChange(() => api('POST', withQuery(`/queue/${item.id}/retry`, { scope })), {
    done: 'Trying it now.',
  })
  const drop = useChange(() => api('DELETE', withQuery(`/queue/${item.id}`, { scope })), {
    done: 'Given up.',
  })
  const warning = `${item.to} will never get it, and the sender is not told. This cannot be undone.`
  return (
    <>
      <Button variant="default" size="xs" loading={retry.isPending} onClick={() => retry.mutate()}>
        Retry
      </Button>
      <RowMenu name={`the delivery to ${item.to}`}>
        <Menu.Item
          renderRoot={(props) => (
            <Link to="/tracking" search={{ search: item.messageId, scope }} {...props} />
          )}
        >
          Show every step
        </Menu.Item>
        <Menu.Item onClick={() => confirm('Give up this delivery?', warning, 'Give up', () => drop.mutate())}>
          Give up…
        </Menu.Item>
      </RowMenu>
    </>
  )
}

export function QueuePage(): ReactElement {
  const [{ search, state = '', scope }, change] = useUrlState()
  const queue = usePages<QueueItem>('/queue', { search, state, scope }, { refetchInterval: 3000 })
  const tryAll = useChange(
    (verb: string) => api<{ count: number }>('POST', withQuery(`/queue/${verb}`, { scope })),
    {
      done: ({ count }) => (count > 0 ? `Trying ${count} now.` : 'There are none.'),
    },
  )
  const isEmpty = queue.data?.length === 0 && !search && !state
  const actions = Object.entries({ flush: 'Try all waiting now', retry: 'Retry all failed' }).map(
    ([verb, label]) => (
      <Button key={verb} variant="default" disabled={isEmpty} onClick={() => tryAll.mutate(verb)}>
        {label}
      </Button>
    ),
  )
  return (
    <Page
      title="Queue"
      intro="Mail that the mail server has not taken yet. Failed mail stays stored until you retry it or give it up."
      actions={actions}
    >
      <Group gap="xs">
        <UrlSearch label="Search addresses, subjects and answers" />
        <SegmentedControl
          aria-label="State"
          data={STATES}
          value={state}
          onChange={(chosen) => change({ state: chosen })}
        />
        <ScopeChoice />
      </Group>
      <Loaded query={queue}>
        {(rows) =>
          isEmpty ? (
            <Notice icon={<IconCircleCheck />} title="Everything is delivered">
              To find a message that has gone through, use Tracking.
            </Notice>
          ) : (
            <DataTable
              label="Queue"
              rows={rows}
              keyOf={(item) => item.id}
              columns={COLUMNS}
              actions={(item) => <DeliveryActions item={item} scope={scope} />}
              empty="Nothing matches. Clear the search, or choose All."
            />
          )
        }
      </Loaded>
      <ShowMore query={queue} />
    </Page>
  )
}
