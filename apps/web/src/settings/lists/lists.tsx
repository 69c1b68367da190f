import { NativeSelect, Tabs } from '@mantine/core'
import type { SectionView } from '@postern/shared'
import { type ReactNode, useState } from 'react'
import { useUrlState } from '../../app/url-state.ts'
import { LIST_EDITORS } from '../panels.ts'
import { ListEditor } from './list-editor.tsx'

/** A section's lists, as tabs if there are several. `?list=` opens one. */
export function Lists({ section: { lists, isLocked } }: { section: SectionView }): ReactNode {
  const [url] = useUrlState()
  const [chosen, choose] = useState<string | null>(url.list ?? null)
  const list = lists.find(({ name }) => name === chosen) ?? lists[0]
  if (!list) return null
  const Editor = LIST_EDITORS[list.name] ?? ListEditor
  const editor = <Editor key={list.name} list={list} isLocked={isLocked} />
  if (lists.length === 1) return editor
  return (
    <Tabs value={list.name} onChange={choose} variant="pills">
      <NativeSelect
        aria-label="List"
        hiddenFrom="sm"
        mb="xs"
        data={lists.map(({ name, title }) => ({ value: name, label: title }))}
        value={list.name}
        onChange={(event) => choose(event.currentTarget.value)}
      />
      <Tabs.List aria-label="Lists" visibleFrom="sm" mb="xs">
        {lists.map(({ name, title }) => (
          <Tabs.Tab key={name} value={name}>
            {title}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      <Tabs.Panel value={list.name}>{editor}</Tabs.Panel>
    </Tabs>
  )
}
