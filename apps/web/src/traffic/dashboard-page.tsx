import '@mantine/charts/styles.css'
import { BarChart, DonutChart } from '@mantine/charts'
import {
  Alert,
  Anchor,
  ColorSwatch,
  Grid,
  Group,
  Paper,
  SegmentedControl,
  SimpleGrid,
  Stack,
  Text,
} from '@mantine/core'
import type { Dashboard } from '@postern/shared'
import { IconChartBar } from '@tabler/icons-react'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { useGet } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { Loaded } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { Notice } from '../components/states.tsx'
import { CsvMenu } from './csv-menu.tsx'
import { Busiest, Mistakes, VERDICTS } from './rankings.tsx'
import { ScopeChoice } from './scope-choice.tsx'

const PERIODS = [
  { value: '1', label: '24 hours' },
  { value: '7', label: '7 days' },
  { value: '30', label: '30 days' },
  { value: '90', label: '90 days' },
]

function Figures({ totals }: Pick<Dashboard, 'totals'>): ReactElement {
  const figures = {
    Received: totals.good + totals.spam + totals.trash,
    'Stopped as spam': totals.spam + totals.trash,
    'Released later': totals.released,
    Refused: totals.refused,
  }
  return (
    <SimpleGrid cols={{ base: 2, sm: 4 }}>
      {Object.entries(figures).map(([label, count]) => (
        <Paper key={label} withBorder p="md" role="group" aria-label={label}>
          <Text size="sm" c="dimmed">
            {label}
          </Text>
          <Text fz={28} fw={650} lh={1.2}>
            {count.toLocaleString()}
          </Text>
        </Paper>
      ))}
    </SimpleGrid>
  )
}

function Charts({
  series,
  totals,
  isHourly,
}: Pick<Dashboard, 'series' | 'totals'> & { isHourly: boolean }): ReactElement {
  const format = new Intl.DateTimeFormat(
    undefined,
    isHourly ? { hour: 'numeric' } : { month: 'short', day: 'numeric' },
  )
  const all = VERDICTS.reduce((sum, { name }) => sum + totals[name], 0)
  return (
    <Grid>
      <Grid.Col span={{ base: 12, md: 8 }}>
        <Panel title="Volume">
          <BarChart
            h={280}
            type="stacked"
            data={series.map((bucket) => ({ ...bucket, at: format.format(new Date(bucket.at)) }))}
            dataKey="at"
            series={[...VERDICTS]}
            maxBarWidth={44}
            textColor="var(--mantine-color-dimmed)"
            yAxisProps={{ allowDecimals: false, width: 44 }}
            barProps={{ isAnimationActive: false }}
            barChartProps={{ title: 'Mail over time, by verdict' }}
          />
        </Panel>
      </Grid.Col>
      <Grid.Col span={{ base: 12, md: 4 }}>
        <Panel title="Verdicts">
          <Stack h={280} justify="space-between">
            <DonutChart
              mx="auto"
              size={150}
              thickness={24}
              data={VERDICTS.map(({ name, label, color }) => ({ name: label, value: totals[name], color }))}
              pieChartProps={{ title: 'Shares of the verdicts' }}
            />
            <Stack gap={4}>
              {VERDICTS.map(({ name, label, color }) => (
                <Group key={name} gap="xs" fz="sm">
                  <ColorSwatch
                    size={10}
                    withShadow={false}
                    color={`var(--mantine-color-${color.replace('.', '-')})`}
                  />
                  <span style={{ flex: 1 }}>{label}</span>
                  {totals[name].toLocaleString()}
                  <Text size="sm" c="dimmed" w={44} ta="right">
                    {Math.round((100 * totals[name]) / all)}%
                  </Text>
                </Group>
              ))}
            </Stack>
          </Stack>
        </Panel>
      </Grid.Col>
    </Grid>
  )
}

export function DashboardPage(): ReactElement {
  const [{ days = '7', scope }, change] = useUrlState()
  const offset = -new Date().getTimezoneOffset()
  const dashboard = useGet<Dashboard>('/dashboard', { days, scope, offset }, { refetchInterval: 60_000 })
  const choices = (
    <>
      <ScopeChoice />
      <SegmentedControl
        aria-label="Period"
        data={PERIODS}
        value={days}
        onChange={(chosen) => change({ days: chosen })}
      />
      <CsvMenu period={{ days, scope, offset }} />
    </>
  )
  return (
    <Page title="Dashboard" intro="Incoming mail, counted once for each recipient." actions={choices}>
      <Loaded query={dashboard}>
        {({ totals, series, senders, recipients, mistakes, queue }) => (
          <>
            {queue.waiting + queue.failed > 0 && (
              <Alert color={queue.failed > 0 ? 'red' : 'orange'} role="status">
                Not yet delivered: {queue.waiting} waiting, {queue.failed} failed.{' '}
                <Anchor
                  inherit
                  c="inherit"
                  underline="always"
                  renderRoot={(props) => <Link to="/queue" search={{ scope }} {...props} />}
                >
                  Open the queue
                </Anchor>
              </Alert>
            )}
            <Figures totals={totals} />
            {VERDICTS.every(({ name }) => totals[name] === 0) ? (
              <Notice icon={<IconChartBar />} title="No mail in this period">
                Choose a longer one, or check that your domains’ MX records point at Postern.
              </Notice>
            ) : (
              <>
                <Charts series={series} totals={totals} isHourly={days === '1'} />
                <SimpleGrid cols={{ base: 1, md: 2 }}>
                  <Busiest title="Top senders" rows={senders} />
                  <Busiest title="Top recipients" rows={recipients} />
                </SimpleGrid>
                <Mistakes rows={mistakes} />
              </>
            )}
          </>
        )}
      </Loaded>
    </Page>
  )
}
