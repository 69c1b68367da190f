import { Anchor, Button, SimpleGrid, Text } from '@mantine/core'
import type { StatisticsFile } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { usePages } from '../app/requests.ts'
import { fileSize } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'

const SETTINGS = { logs: 'Log settings', alerts: 'Alert settings' }

export function LogsPanel(): ReactElement {
  const files = usePages<StatisticsFile>('/statistics/files', { limit: 12 })
  const links = Object.entries(SETTINGS).map(([section, label]) => (
    <Button
      key={section}
      variant="default"
      renderRoot={(props) => <Link to={`/installation/settings/${section}`} {...props} />}
    >
      {label}
    </Button>
  ))
  return (
    <Panel title="Statistics files" intro="This node’s daily files, for a web log analyser." actions={links}>
      <Loaded query={files}>
        {(items) =>
          items.length === 0 ? (
            <Text size="sm" c="dimmed">
              There are none. Choose a format in the log settings, and the next message starts one.
            </Text>
          ) : (
            <SimpleGrid cols={{ base: 2, sm: 4 }}>
              {items.map(({ name, day, size }) => (
                <div key={name}>
                  <Anchor href={`/api/v1/statistics/files/${name}`} download size="sm">
                    {name}
                  </Anchor>
                  <Text size="xs" c="dimmed">
                    {day}, {fileSize(size)}
                  </Text>
                </div>
              ))}
            </SimpleGrid>
          )
        }
      </Loaded>
      <ShowMore query={files} />
    </Panel>
  )
}
