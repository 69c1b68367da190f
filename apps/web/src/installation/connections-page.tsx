import { Badge, Button, Menu } from '@mantine/core'
import type { ConnectionOrder, LiveConnection, NodeState } from '@postern/shared'
import { IconChevronDown } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm } from '../components/dialogs.tsx'
import { longTime, shortTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'

const STAGES = {
  idle: 'Between messages',
  envelope: 'Naming recipients',
  receiving: 'Sending',
  scanning: 'Being scanned',
}
const RULINGS = { allow: 'to be delivered', jail: 'to be jailed' }

function Orders({ connection: { id, client } }: { connection: LiveConnection }): ReactElement {
  const order = useChange((name: ConnectionOrder) => api('POST', `/connections/${id}`, { order: name }), {
    done: 'Done.',
  })
  const block = (): void =>
    confirm(
      `Block ${client}?`,
      'All its mail is refused until you take it off the access list.',
      'Block',
      () => order.mutate('block'),
    )
  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <Button
          size="xs"
          variant="default"
          aria-label={`Steer ${client}`}
          rightSection={<IconChevronDown size={14} />}
        >
          Steer
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item onClick={() => order.mutate('allow')}>Deliver its message</Menu.Item>
        <Menu.Item onClick={() => order.mutate('jail')}>Jail its message</Menu.Item>
        <Menu.Item onClick={() => order.mutate('kill')}>End the connection</Menu.Item>
        <Menu.Item onClick={block}>Block the client…</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  )
}

function Node({ node: { id, name, startedAt, isHolding, connections } }: { node: NodeState }): ReactElement {
  const hold = useChange(() => api('PATCH', `/nodes/${id}`, { isHolding: !isHolding }))
  const actions = (
    <>
      <Badge variant="light" color={isHolding ? 'orange' : 'teal'} tt="none">
        {isHolding ? 'On hold' : 'Taking mail'}
      </Badge>
      <Button size="xs" variant="default" onClick={() => hold.mutate()}>
        {isHolding ? 'Take mail again' : 'Put on hold'}
      </Button>
    </>
  )
  return (
    <Panel title={name} intro={`Running since ${longTime(startedAt)}.`} actions={actions}>
      <DataTable
        label={`Connections to ${name}`}
        rows={connections}
        keyOf={(row) => row.id}
        columns={{
          Client: (row) => row.client,
          'Calls itself': (row) => row.helo,
          From: (row) => row.sender,
          Recipients: (row) => row.recipients,
          Stage: (row) => `${STAGES[row.stage]}${row.ruling ? `, ${RULINGS[row.ruling]}` : ''}`,
          Since: (row) => shortTime(row.since),
        }}
        actions={(row) => <Orders connection={row} />}
        empty="No connection is open. Most last less than a second, so only the slow ones show here."
      />
    </Panel>
  )
}

export function ConnectionsPage(): ReactElement {
  const nodes = useGet<{ items: NodeState[] }>('/nodes', undefined, { refetchInterval: 1500 })
  return (
    <Page
      title="Connections"
      intro="Who is sending just now. A node on hold lets open connections finish, and asks new ones to try later."
    >
      <Loaded query={nodes}>{({ items }) => items.map((node) => <Node key={node.id} node={node} />)}</Loaded>
    </Page>
  )
}
