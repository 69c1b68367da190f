import { Anchor, Group } from '@mantine/core'
import type { ReactElement } from 'react'
import { Panel } from '../components/page.tsx'
import { useInstallation } from '../login/session.ts'

export function DnsTermsPanel(): ReactElement {
  return (
    <Panel
      title="Terms of the presets"
      intro="Most lists limit free use. Read a list’s terms before you choose it below."
    >
      <Group gap="md">
        {useInstallation().data?.dnsLists.map(({ name, title, terms }) => (
          <Anchor key={name} href={terms} target="_blank" rel="noreferrer" size="sm">
            {title}
          </Anchor>
        ))}
      </Group>
    </Panel>
  )
}
