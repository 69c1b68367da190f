import { Accordion, Stack, Text } from '@mantine/core'
import type { ActionResult, JailItem } from '@postern/shared'
import type { ReactElement } from 'react'
import { counted } from '../components/formats.ts'
import { Findings } from './report.tsx'

const MOST_SHOWN = 200

/** What a rescore found, or why an action failed, message by message. */
export function Results({ items, results }: { items: JailItem[]; results: ActionResult[] }): ReactElement {
  const subjects = new Map(items.map((item) => [item.id, item.subject || 'No subject']))
  const failures = results.filter((result) => !result.isDone)
  const notable = results.filter((result) => !result.isDone || result.report)
  return (
    <Stack gap="xs" style={{ overflowWrap: 'anywhere' }}>
      <Text size="sm" c="dimmed">
        {failures.length > 0
          ? `It was done for ${counted(results.length - failures.length, 'message')}, and not for ${failures.length}.`
          : 'With today’s settings and what has been learned since. Nothing was changed or delivered.'}
        {notable.length > MOST_SHOWN && ` The first ${MOST_SHOWN} follow.`}
      </Text>
      <Accordion variant="contained" defaultValue={results.length === 1 ? results[0]?.id : null}>
        {notable.slice(0, MOST_SHOWN).map(({ id, note, report }) => (
          <Accordion.Item key={id} value={id}>
            <Accordion.Control chevron={report ? undefined : <span />}>
              <Text size="sm" fw={600}>
                {subjects.get(id)}
              </Text>
              <Text size="sm">{note}</Text>
            </Accordion.Control>
            <Accordion.Panel>{report && <Findings report={report} />}</Accordion.Panel>
          </Accordion.Item>
        ))}
      </Accordion>
    </Stack>
  )
}
