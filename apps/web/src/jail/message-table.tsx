import { Checkbox, UnstyledButton } from '@mantine/core'
import type { JailColumn, JailItem } from '@postern/shared'
import { IconArrowDown, IconArrowUp } from '@tabler/icons-react'
import { type MouseEvent, type ReactElement, useEffect, useRef } from 'react'
import { COLUMNS } from './columns.tsx'
import classes from './jail.module.css'
import type { Selection } from './selection.ts'
import type { JailView } from './view.ts'

interface Props {
  jail: JailView
  items: JailItem[]
  columns: JailColumn[]
  selection: Selection
  onContextMenu(item: JailItem, event: MouseEvent): void
}

function Heading({ column, jail }: { column: JailColumn; jail: JailView }): ReactElement {
  const { sort, order } = jail.order
  const Arrow = order === 'asc' ? IconArrowUp : IconArrowDown
  const turned = order === 'asc' ? 'desc' : 'asc'
  return (
    <th
      scope="col"
      data-column={column}
      style={{ width: COLUMNS[column].width }}
      aria-sort={sort === column ? (`${order}ending` as const) : undefined}
    >
      <UnstyledButton
        className={classes.sort}
        onClick={() => jail.change({ sort: column, order: sort === column ? turned : undefined })}
      >
        {COLUMNS[column].title}
        {sort === column && <Arrow size={14} />}
      </UnstyledButton>
    </th>
  )
}

/** A table where there is room, and two lines a message where there is not. */
export function MessageTable({ jail, items, columns, selection, onContextMenu }: Props): ReactElement {
  const openId = jail.url.message
  const openRow = useRef<HTMLTableRowElement>(null)
  useEffect(() => {
    if (openId) openRow.current?.scrollIntoView({ block: 'nearest' })
  }, [openId])
  const isAll = selection.items.length === items.length
  return (
    <table className={classes.table} aria-label="Messages">
      <thead>
        <tr>
          <th scope="col" data-column="select">
            <Checkbox
              size="xs"
              aria-label="Select all"
              checked={isAll}
              indeterminate={!isAll && selection.items.length > 0}
              onChange={isAll ? selection.clear : selection.selectShown}
            />
          </th>
          {columns.map((column) => (
            <Heading key={column} column={column} jail={jail} />
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item) => (
          <tr
            key={item.id}
            ref={item.id === openId ? openRow : undefined}
            data-open={item.id === openId}
            data-selected={selection.has(item.id)}
            onContextMenu={(event) => onContextMenu(item, event)}
          >
            <td data-column="select">
              <label className={classes.tick}>
                <input
                  type="checkbox"
                  aria-label={`Select: ${item.subject || 'No subject'}`}
                  checked={selection.has(item.id)}
                  onChange={({ nativeEvent }) =>
                    selection.toggle(item.id, 'shiftKey' in nativeEvent && nativeEvent.shiftKey === true)
                  }
                />
              </label>
            </td>
            {columns.map((column) => (
              <td key={column} data-column={column}>
                {column === 'subject' ? (
                  <button
                    type="button"
                    className={classes.open}
                    aria-current={item.id === openId}
                    onClick={() => jail.change({ message: item.id })}
                  >
                    {COLUMNS.subject.cell(item)}
                  </button>
                ) : (
                  COLUMNS[column].cell(item)
                )}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}
