import { Autocomplete } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import { IconUser } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { usePages } from '../app/requests.ts'

interface Props {
  label: string
  onPick(address: string): void
  onClear?(): void
}

export function UserPicker({ label, onPick, onClear }: Props): ReactElement {
  const [text, setText] = useState('')
  const [search] = useDebouncedValue(text, 200)
  const accounts = usePages<{ address: string }>('/accounts', { search, limit: 8 })
  return (
    <Autocomplete
      aria-label={label}
      placeholder={label}
      leftSection={<IconUser size={16} />}
      data={accounts.data?.map(({ address }) => address) ?? []}
      value={text}
      onChange={(typed) => {
        setText(typed)
        if (typed === '') onClear?.()
      }}
      onOptionSubmit={onPick}
      // Where nobody means everyone, an address that was typed and not picked must count too.
      onBlur={() => onClear && text.trim() && onPick(text.trim())}
      selectFirstOptionOnChange
      flex="1 1 240px"
    />
  )
}
