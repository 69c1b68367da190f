import { Button, Divider, Grid, Group, Stack, Text, Title } from '@mantine/core'
import type { Check, Checkup } from '@postern/shared'
import {
  IconAlertTriangle,
  IconCircleCheck,
  IconCircleMinus,
  IconCircleX,
  IconRefresh,
} from '@tabler/icons-react'
import { useQuery } from '@tanstack/react-query'
import { Fragment, type ReactElement } from 'react'
import { api } from '../app/api.ts'
import { withQuery } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { counted } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'

const LOOKS = {
  failed: { Icon: IconCircleX, colour: 'red', label: 'Failed' },
  warning: { Icon: IconAlertTriangle, colour: 'orange', label: 'Warning' },
  ok: { Icon: IconCircleCheck, colour: 'teal', label: 'Passed' },
  skipped: { Icon: IconCircleMinus, colour: 'gray', label: 'Not checked' },
}

function CheckRow({ check: { subject, status, detail, advice } }: { check: Check }): ReactElement {
  const { Icon, colour, label } = LOOKS[status]
  return (
    <Group component="li" wrap="nowrap" align="start" gap="sm">
      <Icon
        size={20}
        role="img"
        aria-label={label}
        color={`var(--mantine-color-${colour}-filled)`}
        style={{ flex: 'none' }}
      />
      <div>
        <Text size="sm" fw={600}>
          {subject}
        </Text>
        <Text size="sm" c={advice ? undefined : 'dimmed'}>
          {detail}
        </Text>
        {advice && (
          <Text size="sm" c="dimmed">
            {advice}
          </Text>
        )}
      </div>
    </Group>
  )
}

function Areas({ checks }: Checkup): ReactElement[] {
  // Areas with a failure come first, since those are what the reader came for.
  const failing = checks.filter(({ status }) => status === 'failed')
  return [...new Set([...failing, ...checks].map(({ area }) => area))].map((area) => (
    <Fragment key={area}>
      <Divider />
      <Grid>
        <Grid.Col span={{ base: 12, sm: 2 }}>
          <Title order={3} size="h6">
            {area}
          </Title>
        </Grid.Col>
        <Grid.Col span={{ base: 12, sm: 10 }}>
          <Stack component="ul" gap="sm" m={0} p={0}>
            {checks
              .filter((check) => check.area === area)
              .map((check) => (
                <CheckRow key={`${check.subject} ${check.detail}`} check={check} />
              ))}
          </Stack>
        </Grid.Col>
      </Grid>
    </Fragment>
  ))
}

function summaryOf({ checks }: Checkup): string {
  const count = (wanted: Check['status']): number => checks.filter(({ status }) => status === wanted).length
  return `${count('ok')} passed, ${counted(count('warning'), 'warning')}, ${counted(count('failed'), 'failure')}.`
}

export function ChecksPanel(): ReactElement {
  const [{ scope }] = useUrlState()
  // Apart from the other queries, which every change reloads: each run connects to other servers.
  const checkup = useQuery({
    queryKey: ['doctor', scope],
    queryFn: () => api<Checkup>('POST', withQuery('/doctor', { scope })),
    gcTime: 0,
    staleTime: Number.POSITIVE_INFINITY,
  })
  const again = (
    <Button
      variant="default"
      leftSection={<IconRefresh size={16} />}
      loading={checkup.isFetching}
      onClick={() => checkup.refetch()}
    >
      Check again
    </Button>
  )
  return (
    <Panel
      title="Checks"
      intro={checkup.data ? summaryOf(checkup.data) : 'A server that does not answer can take half a minute.'}
      actions={again}
    >
      <Loaded query={checkup}>{({ checks }) => <Areas checks={checks} />}</Loaded>
    </Panel>
  )
}
