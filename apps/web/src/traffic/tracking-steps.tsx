import { Button, Group, SimpleGrid, Stack, Text, Timeline } from '@mantine/core'
import type { TrackingRecord } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { useUrlState } from '../app/url-state.ts'
import { signedPoints } from '../components/formats.ts'
import { TONE_COLOURS } from '../organisation/status.tsx'

const exactTime = (iso: string): string =>
  new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' })

/** Steps and findings may repeat, and never move, so their place names them. */
const placed = <Item,>(items: Item[]): [string, Item][] => Object.entries(items)

export function TrackingSteps({ record }: { record: TrackingRecord }): ReactElement {
  const [{ scope }] = useUrlState()
  const { steps, findings, score, messageId } = record
  const isQueued = record.deliveries.some(({ state }) => state === 'waiting' || state === 'failed')
  return (
    <SimpleGrid cols={{ base: 1, md: 2 }} spacing="xl" pt="xs">
      <Timeline bulletSize={12} lineWidth={2} active={steps.length} role="list" aria-label="Steps">
        {placed(steps).map(([place, { at, title, detail, tone }]) => (
          <Timeline.Item
            key={place}
            role="listitem"
            color={TONE_COLOURS[tone]}
            mt={place === '0' ? 0 : 'sm'}
            title={title}
            fz="sm"
          >
            <Text size="sm">{detail}</Text>
            <Text size="xs" c="dimmed">
              {at && exactTime(at)}
            </Text>
          </Timeline.Item>
        ))}
      </Timeline>
      <Stack gap="xs">
        {score !== null && (
          <Text size="sm" fw={600}>
            Score {score.toLocaleString()}
          </Text>
        )}
        {placed(findings).map(([place, { points, detail }]) => (
          <Group key={place} wrap="nowrap" align="start" gap="sm">
            <Text size="sm" fw={600} ta="right" flex="0 0 58px">
              {signedPoints(points)}
            </Text>
            <Text size="sm">{detail}</Text>
          </Group>
        ))}
        <Text size="xs" c="dimmed">
          ID {messageId ?? record.id}
        </Text>
        <Group gap="xs">
          {record.isInJail && !scope && (
            <Button
              variant="default"
              size="xs"
              renderRoot={(props) => (
                <Link to="/" search={{ scope: 'tenant', view: 'all', message: record.id }} {...props} />
              )}
            >
              Open in the jail
            </Button>
          )}
          {isQueued && (
            <Button
              variant="default"
              size="xs"
              renderRoot={(props) => (
                <Link to="/queue" search={{ search: record.deliveries.at(-1)?.to, scope }} {...props} />
              )}
            >
              Open in the queue
            </Button>
          )}
        </Group>
      </Stack>
    </SimpleGrid>
  )
}
