import { Button, Code, Group, Menu, Stack, Text } from '@mantine/core'
import type { RouteItem, RouteTrial, Routing } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet, usePages } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm } from '../components/dialogs.tsx'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { RowMenu } from '../components/row-menu.tsx'
import { useSession } from '../login/session.ts'
import { openRouteForm } from './route-form.tsx'
import { Status } from './status.tsx'

const NAMES: Record<string, string> = { default: 'Every other domain', outgoing: 'Outgoing mail' }
const TLS: Record<string, string> = { opportunistic: 'If offered', required: 'Required', off: 'Off' }
const titleOf = ({ name }: RouteItem): string => (Object.hasOwn(NAMES, name) && NAMES[name]) || name

function Hosts({ route, trial }: { route: RouteItem; trial: RouteTrial | undefined }): ReactElement {
  return (
    <Stack gap={4} aria-live="polite">
      {route.hosts.map((host) => {
        const result = trial?.hosts.find((each) => each.host === host)
        return (
          <div key={host}>
            <Group gap="xs">
              {host === 'mx' ? 'The recipient’s own servers' : host}
              {result && (
                <Status tone={result.isUp ? 'good' : 'bad'}>{result.isUp ? 'Works' : 'Fails'}</Status>
              )}
            </Group>
            <Text size="xs" c="dimmed">
              {result?.detail}
            </Text>
          </div>
        )
      })}
    </Stack>
  )
}

export function RoutesPanel(): ReactElement {
  const routes = usePages<RouteItem>('/routes', { limit: 500 })
  const hasFallback = useGet<Routing>('/routing').data?.hasFallback
  const all = routes.data ?? []
  // By the route as it was tried, so that a change takes the old result away.
  const [trials, setTrials] = useState<Record<string, RouteTrial>>({})
  const test = useChange((route: RouteItem) => api<RouteTrial>('POST', `/routes/${route.name}/test`), {
    onSuccess: (trial, route) => setTrials((old) => ({ ...old, [JSON.stringify(route)]: trial })),
  })
  const remove = useChange((name: string) => api('DELETE', `/routes/${name}`), {
    done: 'The route is removed.',
  })
  const actionsOf = (route: RouteItem): ReactElement => (
    <>
      {route.hosts[0] !== 'mx' && (
        <Button
          variant="default"
          size="xs"
          loading={test.isPending && test.variables.name === route.name}
          onClick={() => test.mutate(route)}
        >
          Test
        </Button>
      )}
      <Button variant="default" size="xs" onClick={() => openRouteForm(all, route)}>
        Edit
      </Button>
      <RowMenu name={`the route ${route.name}`}>
        <Menu.Item
          onClick={() =>
            confirm(
              `Remove the route for ${route.name}?`,
              'Its mail takes the default route. With none, it waits in the queue.',
              'Remove',
              () => remove.mutate(route.name),
            )
          }
        >
          Remove…
        </Menu.Item>
      </RowMenu>
    </>
  )
  return (
    <Panel
      title="Routes"
      intro="A domain’s mail takes its own route, or else its primary domain’s, or else the default."
      actions={<Button onClick={() => openRouteForm(all)}>Add route</Button>}
    >
      <Loaded query={routes}>
        {(rows) => (
          <DataTable
            label="Routes"
            rows={rows}
            keyOf={(route) => route.name}
            columns={{
              For: titleOf,
              Servers: (route) => <Hosts route={route} trial={trials[JSON.stringify(route)]} />,
              TLS: (route) => TLS[route.tls],
              Login: (route) => route.login,
            }}
            actions={actionsOf}
            empty={
              hasFallback
                ? 'All mail goes to the installation’s mail server. Add a route to send some elsewhere.'
                : 'Mail waits in the queue until you add a route to your mail server.'
            }
          />
        )}
      </Loaded>
      <ShowMore query={routes} />
    </Panel>
  )
}

export function RelayRangesPanel(): ReactElement {
  const routing = useGet<Routing>('/routing')
  const isOperator = useSession().data?.rights.runInstallation
  const link = (
    <Button component={Link} to="/access" variant="default">
      Open the access list
    </Button>
  )
  return (
    <Panel
      title="Relay ranges"
      intro="The networks that may send your outgoing mail through Postern. Only an operator assigns them."
      actions={isOperator && link}
    >
      <Loaded query={routing}>
        {({ relayRanges }) => (
          <Group gap="xs" fz="sm">
            {relayRanges.length > 0
              ? [...new Set(relayRanges)].map((range) => <Code key={range}>{range}</Code>)
              : 'None: nobody may relay.'}
          </Group>
        )}
      </Loaded>
    </Panel>
  )
}
