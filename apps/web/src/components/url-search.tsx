import { TextInput } from '@mantine/core'
import { useDebouncedCallback } from '@mantine/hooks'
import { IconSearch } from '@tabler/icons-react'
import { type ReactElement, useEffect, useRef } from 'react'
import { useUrlState } from '../app/url-state.ts'

/** A search box whose text is `search` in the URL. */
export function UrlSearch({ label }: { label: string }): ReactElement {
  const [{ search = '' }, change] = useUrlState()
  const input = useRef<HTMLInputElement>(null)
  const apply = useDebouncedCallback(
    (text: string) => change({ search: text.trim() }, { replace: true }),
    250,
  )
  useEffect(() => {
    // The URL changed by a link or the Back button.
    if (input.current && input.current !== document.activeElement) input.current.value = search
  }, [search])
  return (
    <TextInput
      ref={input}
      type="search"
      aria-label={label}
      placeholder={label}
      leftSection={<IconSearch size={16} />}
      defaultValue={search}
      onChange={(event) => apply(event.currentTarget.value)}
      flex="1 1 240px"
    />
  )
}
