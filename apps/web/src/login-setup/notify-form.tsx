import { MultiSelect, Radio, Stack } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import { type Audience, rightsOf } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { usePages } from '../app/requests.ts'
import { openForm } from '../components/dialogs.tsx'

/** Resolves with a sentence on what was sent. */
export async function notify(to: Audience): Promise<string> {
  const { count } = await api<{ count: number }>('POST', '/welcome', { to })
  if (count === 0) return 'Nobody fits that choice, so nothing was sent.'
  return `The welcome message is on its way to ${count === 1 ? 'one person' : `${count} people`}.`
}

function People(): ReactElement {
  const [typed, setTyped] = useState('')
  const [search] = useDebouncedValue(typed, 200)
  const accounts = usePages<{ address: string; type: number }>('/accounts', { search, limit: 50 })
  return (
    <MultiSelect
      name="people"
      label="People"
      placeholder="Search by address"
      searchable
      searchValue={typed}
      onSearchChange={setTyped}
      hiddenInputValuesDivider={' '}
      nothingFoundMessage="No such account can log in"
      data={accounts.data?.filter(({ type }) => rightsOf(type).logIn).map(({ address }) => address) ?? []}
    />
  )
}

function AudienceChoice(): ReactElement {
  const [audience, setAudience] = useState('chosen')
  return (
    <>
      <Radio.Group name="audience" label="To" value={audience} onChange={setAudience}>
        <Stack gap="xs" mt="xs">
          <Radio value="chosen" label="The people I choose" />
          <Radio value="without-password" label="Everyone who has yet to choose a password" />
          <Radio value="everyone" label="Everyone who can log in" />
        </Stack>
      </Radio.Group>
      {audience === 'chosen' && <People />}
    </>
  )
}

export function openNotifyForm(): void {
  openForm('Send the welcome message', {
    submitLabel: 'Send',
    async send({ text }) {
      const audience = text('audience')
      if (audience === 'everyone' || audience === 'without-password') return notify(audience)
      if (!text('people')) throw new Error('Choose at least one person')
      return notify(text('people').split(' '))
    },
    done: (sentence) => sentence,
    children: <AudienceChoice />,
  })
}
