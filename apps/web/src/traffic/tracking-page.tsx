import { Accordion, Group, NativeSelect, Text, TextInput } from '@mantine/core'
import type { TRACKED_OUTCOMES, TrackingRecord } from '@postern/shared'
import { IconMailSearch } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { usePages } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { longTime, midnight } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page } from '../components/page.tsx'
import { Notice } from '../components/states.tsx'
import { UrlSearch } from '../components/url-search.tsx'
import { Status } from '../organisation/status.tsx'
import { ScopeChoice } from './scope-choice.tsx'
import { TrackingSteps } from './tracking-steps.tsx'

const OUTCOMES: Record<(typeof TRACKED_OUTCOMES)[number] | '', string> = {
  '': 'Any outcome',
  delivered: 'Judged good',
  jailed: 'Held',
  refused: 'Refused',
  dropped: 'Dropped',
  tagged: 'Tagged as spam',
  forwarded: 'Forwarded',
  passed: 'Passed through',
  relayed: 'Outgoing',
  absorbed: 'Absorbed bounces',
  learned: 'Corrections',
  written: 'Written by Postern',
}

function Records({ records }: { records: TrackingRecord[] }): ReactElement {
  const [chosen, choose] = useState<string | null>()
  const open = chosen === undefined && records.length === 1 ? records[0]?.id : chosen
  return (
    <Accordion variant="contained" value={open ?? null} onChange={choose} transitionDuration={0}>
      {records.map((record) => (
        <Accordion.Item key={record.id} value={record.id}>
          <Accordion.Control>
            <Group component="span" gap={4} justify="space-between" pr="xs">
              <span style={{ flex: '1 1 300px', minWidth: 0 }}>
                <Text component="span" display="block" size="sm" fw={600} truncate>
                  {record.subject || (record.outcome === 'refused' ? record.reason : '(no subject)')}
                </Text>
                <Text component="span" display="block" size="xs" c="dimmed">
                  {record.from || '<>'} → {record.to || '(no recipient yet)'}
                </Text>
              </span>
              <Group component="span" gap="sm">
                <Status tone={record.status.tone}>{record.status.title}</Status>
                <Text component="span" size="xs" c="dimmed">
                  {longTime(record.at)}
                </Text>
              </Group>
            </Group>
          </Accordion.Control>
          <Accordion.Panel>{record.id === open && <TrackingSteps record={record} />}</Accordion.Panel>
        </Accordion.Item>
      ))}
    </Accordion>
  )
}

export function TrackingPage(): ReactElement {
  const [{ search, outcome = '', from = '', to = '', scope }, change] = useUrlState()
  const query = { search, outcome, scope, since: midnight(from), until: midnight(to, 1), limit: 50 }
  const records = usePages<TrackingRecord>('/tracking', query, { refetchInterval: 10_000 })
  const dayInput = (name: string, label: string, value: string): ReactElement => (
    <TextInput
      type="date"
      label={label}
      defaultValue={value}
      flex="1 1 140px"
      maw={{ sm: 160 }}
      onChange={(event) => change({ [name]: event.currentTarget.value }, { replace: true })}
    />
  )
  return (
    <Page
      title="Tracking"
      intro="What happened to a message, from the sender’s connection to your mail server’s reply. Refusals are here too."
    >
      <Group gap="xs" align="end">
        <UrlSearch label="Sender, recipient, subject, IP address or ID" />
        {dayInput('from', 'Since', from)}
        {dayInput('to', 'Until', to)}
        <NativeSelect
          aria-label="Outcome"
          data={Object.entries(OUTCOMES).map(([value, label]) => ({ value, label }))}
          value={outcome}
          onChange={(event) => change({ outcome: event.currentTarget.value })}
        />
        <ScopeChoice />
      </Group>
      <Loaded query={records}>
        {(rows) =>
          rows.length > 0 ? (
            <Records key={search} records={rows} />
          ) : (
            <Notice icon={<IconMailSearch />} title="No mail matches">
              Try only the sender’s domain, or other dates. If it is not here, it never reached Postern: check
              the MX record and the access list.
            </Notice>
          )
        }
      </Loaded>
      <ShowMore query={records} />
    </Page>
  )
}
