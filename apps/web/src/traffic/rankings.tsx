import { Anchor, Group, Progress, Stack, Text } from '@mantine/core'
import type { Dashboard } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { useUrlState } from '../app/url-state.ts'
import { DataTable } from '../components/data-table.tsx'
import { Panel } from '../components/page.tsx'

export const VERDICTS = [
  { name: 'good', label: 'Good', color: 'indigo.5' },
  { name: 'spam', label: 'Spam', color: 'orange.5' },
  { name: 'trash', label: 'Dropped', color: 'red.8' },
  { name: 'refused', label: 'Refused', color: 'gray.5' },
] as const

export function Busiest({ title, rows }: { title: string; rows: Dashboard['senders'] }): ReactElement {
  const [{ scope }] = useUrlState()
  const most = Math.max(...rows.map(({ good, spam }) => good + spam))
  return (
    <Panel title={title}>
      <Stack gap="xs">
        {rows.map(({ address, good, spam }) => (
          <div key={address}>
            <Group justify="space-between" wrap="nowrap" gap="xs" mb={2}>
              <Anchor
                size="sm"
                c="inherit"
                truncate
                renderRoot={(props) => <Link to="/tracking" search={{ search: address, scope }} {...props} />}
              >
                {address}
              </Anchor>
              <Text size="xs" c="dimmed" miw="max-content">
                {good.toLocaleString()} good, {spam.toLocaleString()} spam
              </Text>
            </Group>
            <Progress.Root size="sm" aria-hidden>
              <Progress.Section value={(100 * good) / most} color={VERDICTS[0].color} withAria={false} />
              <Progress.Section value={(100 * spam) / most} color={VERDICTS[1].color} withAria={false} />
            </Progress.Root>
          </div>
        ))}
      </Stack>
    </Panel>
  )
}

export function Mistakes({ rows }: { rows: Dashboard['mistakes'] }): ReactElement {
  return (
    <Panel
      title="Findings behind released mail"
      intro="These gave points to held mail that someone then released. If much of what one holds is released, lower its points."
    >
      <DataTable
        label="Findings behind released mail"
        rows={rows}
        keyOf={({ analyzer, code }) => `${analyzer}.${code}`}
        columns={{
          Finding: ({ analyzer, code, help }) => (
            <div>
              <Anchor inherit component={Link} to={`/organisation/settings/${analyzer}`}>
                {analyzer}.{code}
              </Anchor>
              <Text size="xs" c="dimmed">
                {help}
              </Text>
            </div>
          ),
          Released: ({ released, held }) => `${released.toLocaleString()} of ${held.toLocaleString()} held`,
          'Usual points': ({ points }) => points.toLocaleString(),
        }}
        empty="Nobody released held mail in this period."
      />
    </Panel>
  )
}
