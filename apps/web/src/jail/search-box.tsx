import { ActionIcon, Button, CloseButton, Code, Group, Stack, Table, Text, TextInput } from '@mantine/core'
import { useDebouncedCallback } from '@mantine/hooks'
import { modals } from '@mantine/modals'
import type { SearchFault } from '@postern/shared'
import { IconListSearch, IconSearch } from '@tabler/icons-react'
import { type ReactElement, useEffect, useRef, useState } from 'react'
import { fieldsOf } from '../components/dialogs.tsx'
import { SEARCH_BOX } from './shortcuts.tsx'
import type { JailView } from './view.ts'

const EXAMPLES = [
  ['invoice | receipt', 'Either word; & or a space means both'],
  ['ship*', 'Any word that starts so'],
  ['"order shipped :3"', 'In order, with up to 3 words between'],
  ['"your new order ::1"', 'A phrase, of which 1 word may be missing'],
  ['[flight gate :10]', 'Within 10 words, in any order'],
  ['from:(ann | bob)', 'Also subject:, to: and text:'],
]

const wordsOf = (text: string): string[] => text.match(/[^\s&|()[\]"“”]+/g) ?? []

/** How each box of the simple form is written in the search language. */
const BOXES: Record<string, (words: string[]) => string> = {
  From: (words) => words.map((word) => `from:${word}`).join(' '),
  To: (words) => words.map((word) => `to:${word}`).join(' '),
  Subject: (words) => words.map((word) => `subject:${word}`).join(' '),
  'All of these words': (words) => words.join(' '),
  'This phrase': (words) => `"${words.join(' ')}"`,
  'Any of these words': (words) => `(${words.join(' | ')})`,
}

function SimpleForm({ onSearch }: { onSearch(search: string): void }): ReactElement {
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault()
        const { text } = fieldsOf(event.currentTarget)
        const parts = Object.entries(BOXES).flatMap(([name, write]) =>
          wordsOf(text(name)).length > 0 ? write(wordsOf(text(name))) : [],
        )
        modals.closeAll()
        onSearch(parts.join(' '))
      }}
    >
      <Stack gap="sm">
        <Group gap="sm">
          {Object.keys(BOXES).map((name) => (
            <TextInput
              key={name}
              name={name}
              label={name}
              flex="1 1 170px"
              data-autofocus={name === 'From' || undefined}
            />
          ))}
        </Group>
        <Button type="submit" style={{ alignSelf: 'start' }}>
          Search
        </Button>
        <Table
          fz="xs"
          data={{
            head: ['Or type in the search box', 'It finds'],
            body: EXAMPLES.map(([example, finds]) => [<Code key={example}>{example}</Code>, finds]),
          }}
        />
      </Stack>
    </form>
  )
}

function Fault({ search, fault }: { search: string; fault: SearchFault }): ReactElement {
  return (
    <>
      <Text
        span
        inherit
        ff="monospace"
        display="block"
        style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}
      >
        {search.slice(Math.max(0, fault.at - 40), fault.at)}
        <mark>{search[fault.at] ?? ' '}</mark>
        {search.slice(fault.at + 1, fault.at + 20)}
      </Text>
      {fault.message}
    </>
  )
}

export function SearchBox({ jail: { url, view, change, fault } }: { jail: JailView }): ReactElement {
  const [typed, setTyped] = useState(url.q ?? '')
  const sent = useRef(url.q ?? '')
  // Back and forward change the search too.
  useEffect(() => {
    if ((url.q ?? '') !== sent.current) setTyped(url.q ?? '')
    sent.current = url.q ?? ''
  }, [url.q])

  function search(q: string): void {
    setTyped(q)
    sent.current = q
    // Whoever searches is missing a message, and should not have to guess its view.
    change({ q, ...(q && view === 'review' && { view: 'all' }) }, { replace: Boolean(url.q) })
  }
  const searchSoon = useDebouncedCallback(search, 300)

  return (
    <>
      <TextInput
        id={SEARCH_BOX}
        role="searchbox"
        flex="1 1 0"
        miw={0}
        aria-label="Search the jail"
        placeholder="Search the jail"
        autoCapitalize="none"
        autoComplete="off"
        enterKeyHint="search"
        value={typed}
        error={fault && <Fault search={url.q ?? ''} fault={fault} />}
        leftSection={<IconSearch size={16} />}
        rightSection={typed && <CloseButton aria-label="Clear the search" onClick={() => search('')} />}
        onChange={({ currentTarget: { value } }) => {
          setTyped(value)
          searchSoon(value)
        }}
        onKeyDown={({ key, currentTarget }) => (key === 'Enter' || key === 'Escape') && currentTarget.blur()}
      />
      <ActionIcon
        size={36}
        variant="default"
        aria-label="Search form"
        title="Search form"
        onClick={() =>
          modals.open({ title: 'Search the jail', size: 'lg', children: <SimpleForm onSearch={search} /> })
        }
      >
        <IconListSearch size={18} />
      </ActionIcon>
    </>
  )
}
