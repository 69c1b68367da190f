import { Group, NativeSelect, Stack, Text, TextInput } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import type { ListEntryView, ListPage } from '@postern/shared'
import { IconSearch } from '@tabler/icons-react'
import { keepPreviousData, useInfiniteQuery } from '@tanstack/react-query'
import { type ReactElement, type ReactNode, useState } from 'react'
import { api } from '../../app/api.ts'
import { withQuery } from '../../app/requests.ts'
import { Loaded, ShowMore } from '../../components/loaded.tsx'
import classes from '../settings.module.css'

const FILTERS = [
  { value: 'all', label: 'All' },
  { value: 'own', label: 'Set here' },
  { value: 'inherited', label: 'Inherited' },
  { value: 'removed', label: 'Switched off' },
]

interface Props {
  path: string
  title: string
  /** Says what to do next. */
  empty: string
  children(entry: ListEntryView): ReactNode
}

/** A list's entries, searched and paged by the server, so that its size does not matter. */
export function EntryBrowser({ path, title, empty, children }: Props): ReactElement {
  const [text, setText] = useState('')
  const [show, setShow] = useState('all')
  const [search] = useDebouncedValue(text, 200)
  const entries = useInfiniteQuery({
    queryKey: ['api', path, search, show],
    queryFn: ({ pageParam }) =>
      api<ListPage>('GET', withQuery(path, { search, show, cursor: pageParam, limit: 50 })),
    initialPageParam: '',
    getNextPageParam: (page) => page.next,
    placeholderData: keepPreviousData,
  })
  const total = entries.data?.pages[0]?.total ?? 0
  const isFiltered = text !== '' || search !== '' || show !== 'all' || entries.isPlaceholderData
  return (
    <Stack gap="xs">
      {(total > 0 || isFiltered) && (
        <Group gap="xs">
          <TextInput
            type="search"
            aria-label={`Search ${title}`}
            placeholder="Search"
            leftSection={<IconSearch size={16} />}
            flex="1 1 140px"
            value={text}
            onChange={(event) => setText(event.currentTarget.value)}
          />
          <NativeSelect
            aria-label="Show"
            data={FILTERS}
            value={show}
            onChange={(event) => setShow(event.currentTarget.value)}
          />
          <Text size="sm" c="dimmed" role="status">
            {total.toLocaleString()} {total === 1 ? 'entry' : 'entries'}
          </Text>
        </Group>
      )}
      <Loaded query={entries}>
        {({ pages }) =>
          total === 0 ? (
            <Text c="dimmed" size="sm" ta="center" py="md">
              {isFiltered ? 'No entry fits. Change the search or the filter.' : empty}
            </Text>
          ) : (
            // biome-ignore lint/a11y/noNoninteractiveTabindex: a locked list has no buttons, and must still scroll by keyboard.
            <ul aria-label={title} className={classes.entries} tabIndex={0}>
              {pages
                .flatMap((page) => page.items)
                .map((entry) => (
                  <li key={entry.key} className={classes.entry}>
                    {children(entry)}
                  </li>
                ))}
              <li>
                <ShowMore query={entries} />
              </li>
            </ul>
          )
        }
      </Loaded>
    </Stack>
  )
}
