import { Table, Text, VisuallyHidden } from '@mantine/core'
import type { ReactElement, ReactNode } from 'react'
import classes from './data-table.module.css'

interface Props<Row> {
  label: string
  rows: readonly Row[]
  keyOf(row: Row): string
  /** By heading. The first names the row. */
  columns: Record<string, (row: Row) => ReactNode>
  actions?(row: Row): ReactNode
  /** Says what to do next. */
  empty: string
}

/** On a phone each row becomes a card of labelled values. */
export function DataTable<Row>({ label, rows, keyOf, columns, actions, empty }: Props<Row>): ReactElement {
  if (rows.length === 0)
    return (
      <Text c="dimmed" size="sm" ta="center" py="xl">
        {empty}
      </Text>
    )
  return (
    <Table aria-label={label} className={classes.table} highlightOnHover>
      <Table.Thead>
        <Table.Tr>
          {Object.keys(columns).map((heading) => (
            <Table.Th key={heading}>{heading}</Table.Th>
          ))}
          {actions && (
            <Table.Th>
              <VisuallyHidden>Actions</VisuallyHidden>
            </Table.Th>
          )}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {rows.map((row) => (
          <Table.Tr key={keyOf(row)}>
            {Object.entries(columns).map(([heading, cellOf]) => (
              <Table.Td key={heading} data-label={heading}>
                {cellOf(row)}
              </Table.Td>
            ))}
            {actions && (
              <Table.Td>
                <div className={classes.actions}>{actions(row)}</div>
              </Table.Td>
            )}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  )
}
