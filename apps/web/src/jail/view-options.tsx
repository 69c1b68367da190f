import {
  ActionIcon,
  Button,
  Checkbox,
  Indicator,
  NativeSelect,
  Popover,
  SimpleGrid,
  Stack,
  TextInput,
} from '@mantine/core'
import { JAIL_COLUMNS } from '@postern/shared'
import { IconAdjustmentsHorizontal } from '@tabler/icons-react'
import type { ChangeEvent, ReactElement } from 'react'
import { COLUMNS, useColumns } from './columns.tsx'
import { FILTERS, type JailView } from './view.ts'

const optionsOf = (labels: Record<string, string>): { value: string; label: string }[] =>
  Object.entries(labels).map(([value, label]) => ({ value, label }))

const KINDS = optionsOf({ '': 'Any', spam: 'Spam', modified: 'Modified', good: 'Good' })
const CLASSES = optionsOf({
  '': 'Any',
  blocked: 'Probable spam',
  spam: 'Certain spam',
  virus: 'Virus',
  ok: 'Personal',
  bulk: 'Bulk',
  admin: 'Notices',
})
const SORTS = JAIL_COLUMNS.map((value) => ({ value, label: COLUMNS[value].title }))
const ORDERS = optionsOf({ asc: 'Lowest first', desc: 'Highest first' })

export const NO_FILTERS = Object.fromEntries(FILTERS.map((name) => [name, undefined]))

export function ViewOptions({ jail: { url, view, order, change } }: { jail: JailView }): ReactElement {
  const [columns, chooseColumns] = useColumns()
  const inUse = FILTERS.filter((name) => url[name]).length
  const bound = (name: string, value = url[name] ?? ''): object => ({
    value,
    onChange({ currentTarget }: ChangeEvent<HTMLInputElement>) {
      // The review holds only spam, so it would show no other kind.
      change({
        [name]: currentTarget.value,
        ...(view === 'review' && (name === 'kind' || name === 'class') && { view: 'all' }),
      })
    },
  })
  return (
    <Popover position="bottom-end" shadow="md" width={340} trapFocus returnFocus>
      <Indicator label={inUse} disabled={inUse === 0} size={16}>
        <Popover.Target>
          <ActionIcon
            size={36}
            variant="default"
            aria-label="Filters and columns"
            title="Filters and columns"
          >
            <IconAdjustmentsHorizontal size={18} />
          </ActionIcon>
        </Popover.Target>
      </Indicator>
      <Popover.Dropdown>
        <Stack gap="sm">
          <SimpleGrid cols={2} spacing="sm">
            <NativeSelect label="Kind" data={KINDS} {...bound('kind')} />
            <NativeSelect label="Class" data={CLASSES} {...bound('class')} />
            <TextInput label="From day" type="date" {...bound('since')} />
            <TextInput label="To day" type="date" {...bound('until')} />
            <NativeSelect label="Sort by" data={SORTS} {...bound('sort', order.sort)} />
            <NativeSelect label="Order" data={ORDERS} {...bound('order', order.order)} />
          </SimpleGrid>
          <Checkbox.Group label="Columns" value={columns} onChange={chooseColumns} visibleFrom="sm">
            <SimpleGrid cols={2} spacing={6} mt={6}>
              {SORTS.map(({ value, label }) => (
                <Checkbox key={value} size="xs" value={value} label={label} disabled={value === 'subject'} />
              ))}
            </SimpleGrid>
          </Checkbox.Group>
          {inUse > 0 && (
            <Button variant="default" onClick={() => change(NO_FILTERS)}>
              Clear the filters
            </Button>
          )}
        </Stack>
      </Popover.Dropdown>
    </Popover>
  )
}
