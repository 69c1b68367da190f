import { Stack, Tabs } from '@mantine/core'
import type { ReactElement, ReactNode } from 'react'
import { useUrlState } from '../app/url-state.ts'

/** Tabs whose choice is `tab` in the URL. Only the open one loads. */
export function TabSet({
  tabs,
}: {
  tabs: Record<string, [title: string, content: ReactNode]>
}): ReactElement {
  const [{ tab = '' }, change] = useUrlState()
  const entries = Object.entries(tabs)
  return (
    <Tabs
      value={Object.hasOwn(tabs, tab) ? tab : entries[0]?.[0]}
      onChange={(chosen) => change({ tab: chosen ?? undefined, search: undefined })}
      keepMounted={false}
    >
      <Tabs.List>
        {entries.map(([name, [title]]) => (
          <Tabs.Tab key={name} value={name} px={{ base: 'xs', sm: 'md' }}>
            {title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {entries.map(([name, [, content]]) => (
        <Tabs.Panel key={name} value={name} pt="md">
          <Stack>{content}</Stack>
        </Tabs.Panel>
      ))}
    </Tabs>
  )
}
