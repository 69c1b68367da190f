import { Button, Group, NativeSelect, SimpleGrid, Switch, Text } from '@mantine/core'
import type { LockChanges, Locks, Restrictions, UserLocks } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet, usePages } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { openForm } from '../components/dialogs.tsx'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { UserPicker } from '../settings/user-picker.tsx'

type Sections = Restrictions['sections']

const pathOf = (address: string): string => `/restrictions/users/${encodeURIComponent(address)}`

function Defaults({ sections }: { sections: Sections }): ReactElement {
  const change = useChange((changes: LockChanges) => api('PATCH', '/restrictions', changes))
  return (
    <Panel title="Locked for everyone" intro="A change takes effect at once.">
      <SimpleGrid cols={{ base: 1, xs: 2, md: 3, lg: 4 }} spacing="sm">
        {sections.map(({ id, title, isLocked }) => (
          <Switch
            key={id}
            label={title}
            checked={(change.isPending ? change.variables[id] : undefined) ?? isLocked}
            onChange={(event) => change.mutate({ [id]: event.currentTarget.checked })}
          />
        ))}
      </SimpleGrid>
    </Panel>
  )
}

function editUser(sections: Sections, address: string, locks: Locks): void {
  openForm(`Restrictions for ${address}`, {
    submitLabel: 'Save',
    done: 'Saved',
    send: (fields) =>
      api(
        'PATCH',
        pathOf(address),
        Object.fromEntries(sections.map(({ id }) => [id, JSON.parse(fields.text(id))])),
      ),
    children: (
      <SimpleGrid cols={{ base: 2, sm: 3 }} spacing="xs" style={{ alignItems: 'end' }}>
        {sections.map(({ id, title, isLocked }) => (
          <NativeSelect
            key={id}
            name={id}
            label={title}
            size="xs"
            defaultValue={String(locks[id] ?? null)}
            data={[
              { value: 'null', label: `Default: ${isLocked ? 'locked' : 'open'}` },
              { value: 'true', label: 'Locked' },
              { value: 'false', label: 'Open' },
            ]}
          />
        ))}
      </SimpleGrid>
    ),
  })
}

function Exceptions({ sections }: { sections: Sections }): ReactElement {
  const users = usePages<UserLocks>('/restrictions/users')
  const open = useChange((address: string) => api<{ locks: Locks }>('GET', pathOf(address)), {
    onSuccess: ({ locks }, address) => editUser(sections, address, locks),
  })
  const clear = useChange(
    (address: string) =>
      api('PATCH', pathOf(address), Object.fromEntries(sections.map(({ id }) => [id, null]))),
    {
      done: (_, address) => `${address} follows the default`,
    },
  )
  const titlesOf = (locks: Locks, state: boolean): string =>
    sections.flatMap(({ id, title }) => (locks[id] === state ? title : [])).join(', ') || '–'
  return (
    <Panel title="Exceptions" intro="A user’s own restrictions take the place of the default, page by page.">
      <Group maw={420}>
        <UserPicker label="Choose a user" onPick={open.mutate} />
      </Group>
      <Loaded query={users}>
        {(rows) => (
          <DataTable
            label="Users with exceptions"
            rows={rows}
            keyOf={({ address }) => address}
            empty="Everyone follows the default. Choose a user to make an exception."
            columns={{
              User: ({ address }) => address,
              Locked: ({ locks }) => titlesOf(locks, true),
              Open: ({ locks }) => titlesOf(locks, false),
            }}
            actions={({ address, locks }) => (
              <>
                <Button
                  variant="default"
                  size="xs"
                  aria-label={`Change ${address}`}
                  onClick={() => editUser(sections, address, locks)}
                >
                  Change
                </Button>
                <Button
                  variant="default"
                  size="xs"
                  aria-label={`Clear ${address}`}
                  onClick={() => clear.mutate(address)}
                >
                  Clear
                </Button>
              </>
            )}
          />
        )}
      </Loaded>
      <ShowMore query={users} />
    </Panel>
  )
}

export function RestrictionsPage(): ReactElement {
  const restrictions = useGet<Restrictions>('/restrictions')
  return (
    <Page
      title="Restrictions"
      intro="A user can see a locked page but not change it, and the shared settings apply to their mail. What they had set comes back when you lift the lock. Masters are never restricted."
    >
      <Loaded query={restrictions}>
        {({ sections }) => {
          const sorted = sections.toSorted(
            (a, b) => Number(b.id === 'score') - Number(a.id === 'score') || a.title.localeCompare(b.title),
          )
          return (
            <>
              <Defaults sections={sorted} />
              <Exceptions sections={sorted} />
            </>
          )
        }}
      </Loaded>
      <Text size="sm" c="dimmed">
        Restrictions.INI is imported and exported under Moving in.
      </Text>
    </Page>
  )
}
