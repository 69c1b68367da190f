import { Button, Menu } from '@mantine/core'
import { STATISTICS_GROUPINGS } from '@postern/shared'
import { IconDownload } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { type Query, withQuery } from '../app/requests.ts'

export function CsvMenu({ period }: { period: Query }): ReactElement {
  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <Button variant="default" leftSection={<IconDownload size={16} />}>
          CSV
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {STATISTICS_GROUPINGS.map((by) => (
          <Menu.Item
            key={by}
            component="a"
            download
            href={withQuery('/api/v1/statistics/csv', { ...period, by })}
          >
            By {by}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  )
}
