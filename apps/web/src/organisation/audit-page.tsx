import { Group, Text } from '@mantine/core'
import type { AuditItem } from '@postern/shared'
import type { ReactElement } from 'react'
import { usePages } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { DataTable } from '../components/data-table.tsx'
import { longTime } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page } from '../components/page.tsx'
import { UrlSearch } from '../components/url-search.tsx'

export function AuditPage(): ReactElement {
  const [{ search }] = useUrlState()
  const events = usePages<AuditItem>('/audit', { search })
  return (
    <Page
      title="Audit log"
      intro="What masters and operators have changed, and each time that one read someone else’s mail."
    >
      <Group>
        <UrlSearch label="Search by person, action or target" />
      </Group>
      <Loaded query={events}>
        {(rows) => (
          <DataTable
            label="Audit log"
            rows={rows}
            keyOf={(event) => event.id}
            columns={{
              When: (event) => (
                <Text inherit miw="max-content">
                  {longTime(event.at)}
                </Text>
              ),
              Who: (event) => (
                <Text inherit miw={{ sm: 170 }}>
                  {event.actor}
                </Text>
              ),
              Action: (event) => (
                <Text inherit miw={{ sm: 170 }}>
                  {event.action}
                </Text>
              ),
              Target: (event) => event.target,
            }}
            empty={
              search
                ? 'Nothing matches. Try part of an address.'
                : 'Changes will be listed here as they are made.'
            }
          />
        )}
      </Loaded>
      <ShowMore query={events} />
    </Page>
  )
}
