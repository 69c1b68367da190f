import { Button, Group, Menu, Text } from '@mantine/core'
import { useIntersection } from '@mantine/hooks'
import type { JailAction, JailItem } from '@postern/shared'
import { type MouseEvent, type ReactElement, useEffect, useState } from 'react'
import { usePages } from '../app/requests.ts'
import { counted } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { useActing } from './acting.tsx'
import { ActionButtons, ActionItems } from './action-menu.tsx'
import { useColumns } from './columns.tsx'
import { EmptyJail } from './empty-jail.tsx'
import { FileDrop } from './file-drop.tsx'
import classes from './jail.module.css'
import { MessageTable } from './message-table.tsx'
import { MessageViewer } from './message-viewer.tsx'
import { type Target, useSelection } from './selection.ts'
import { useShortcuts } from './shortcuts.tsx'
import { Toolbar } from './toolbar.tsx'
import { useJailView } from './view.ts'

const REFRESH_MS = 5000
const REMOVALS: JailAction[] = ['bin', 'restore', 'delete']

export function JailPage(): ReactElement {
  const jail = useJailView()
  const { url, change, query, view } = jail
  const pages = usePages<JailItem>('/messages', query, { refetchInterval: REFRESH_MS, enabled: !jail.fault })
  const items = pages.data ?? []
  const selection = useSelection(items, query)
  const acting = useActing((action, ids) => {
    if (ids.length > 0) selection.clear()
    if (!REMOVALS.includes(action) || !ids.includes(url.message ?? '')) return
    const after = items.slice(items.findIndex((item) => item.id === url.message))
    change({ message: after.find((item) => !ids.includes(item.id))?.id }, { replace: true })
  })
  useShortcuts(jail, items, selection, acting)
  const [chosen] = useColumns()
  const columns =
    url.scope && !chosen.includes('to') && !chosen.includes('account')
      ? [...chosen, 'account' as const]
      : chosen
  const [menu, setMenu] = useState<{ left: number; top: number; target: Target }>()
  const end = useIntersection()

  const wantsMore = end.entry?.isIntersecting && pages.hasNextPage && !pages.isFetching && !pages.isError
  useEffect(() => {
    if (wantsMore) void pages.fetchNextPage()
  }, [wantsMore, pages.fetchNextPage])

  function openMenu(item: JailItem, event: MouseEvent): void {
    event.preventDefault()
    setMenu({
      left: event.clientX,
      top: event.clientY,
      target: selection.has(item.id) ? selection.target : { items: [item] },
    })
  }

  const shared = { acting, isInBin: view === 'bin' }
  return (
    <div className={classes.page} data-open={Boolean(url.message)}>
      <div className={classes.list}>
        <Toolbar jail={jail} />
        <div className={classes.rows}>
          {!(jail.fault && !pages.data) && (
            <Loaded query={pages}>
              {() =>
                items.length > 0 ? (
                  <MessageTable
                    jail={jail}
                    items={items}
                    columns={columns}
                    selection={selection}
                    onContextMenu={openMenu}
                  />
                ) : (
                  !pages.hasNextPage && <EmptyJail jail={jail} />
                )
              }
            </Loaded>
          )}
          <div ref={end.ref}>
            <ShowMore query={pages} />
          </div>
        </div>
        {selection.items.length > 0 && (
          <Group
            component="section"
            aria-label="Selection"
            className={classes.bar}
            justify="space-between"
            gap="xs"
          >
            <Group gap={4}>
              <Text size="sm" fw={600} mr={4}>
                {selection.isEveryMatch ? 'Every match' : counted(selection.items.length, 'message')} selected
              </Text>
              {!selection.isEveryMatch && (
                <Button size="compact-sm" variant="subtle" onClick={selection.selectEveryMatch}>
                  Select every match
                </Button>
              )}
              <Button size="compact-sm" variant="subtle" onClick={selection.clear}>
                Clear
              </Button>
            </Group>
            <ActionButtons target={selection.target} {...shared} />
          </Group>
        )}
      </div>
      {url.message && (
        <section className={classes.reader} aria-label="Reading pane">
          <MessageViewer
            key={url.message}
            id={url.message}
            acting={acting}
            onClose={() => change({ message: undefined })}
          />
        </section>
      )}
      {menu && (
        <Menu opened onClose={() => setMenu(undefined)} position="right-start" offset={0} shadow="md">
          <Menu.Target>
            <button
              type="button"
              aria-label="Actions"
              style={{ all: 'unset', position: 'fixed', left: menu.left, top: menu.top, width: 1, height: 1 }}
            />
          </Menu.Target>
          <Menu.Dropdown>
            <ActionItems target={menu.target} {...shared} isWhole />
          </Menu.Dropdown>
        </Menu>
      )}
      <FileDrop />
    </div>
  )
}
