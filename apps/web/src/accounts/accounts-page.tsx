import { Badge, Button, Checkbox, Group, NativeSelect, Text } from '@mantine/core'
import {
  ACCOUNT_TYPE_NOTES,
  type AccountItem,
  AccountType,
  accountTypeTitle,
  rightsOf,
} from '@postern/shared'
import { IconPlus } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { usePages } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { DataTable } from '../components/data-table.tsx'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page } from '../components/page.tsx'
import { UrlSearch } from '../components/url-search.tsx'
import { AccountActions, SelectionActions } from './account-actions.tsx'
import { openAccountForm } from './account-form.tsx'

const SHOWN_ALIASES = 3
const TYPE_FILTER = [
  { value: '', label: 'Every type' },
  ...ACCOUNT_TYPE_NOTES.map(({ type, title }) => ({ value: String(type), label: title })),
]

function TypeBadge({ account }: { account: AccountItem }): ReactElement {
  return (
    <Badge variant={account.type === AccountType.master ? 'light' : 'default'} tt="none" miw="max-content">
      {account.isOperator ? 'Master and operator' : accountTypeTitle(account.type)}
    </Badge>
  )
}

function aliasesOf({ aliases }: AccountItem): string {
  const more = aliases.length - SHOWN_ALIASES
  return `${aliases.slice(0, SHOWN_ALIASES).join(', ')}${more > 0 ? ` and ${more} more` : ''}`
}

function loginOf({ type, usesRadius, hasPassword, hasTwoStep }: AccountItem): string {
  if (!rightsOf(type).logIn) return ''
  const method = usesRadius ? 'RADIUS' : hasPassword ? 'Password' : 'No password'
  return hasTwoStep ? `${method}, two-step` : method
}

export function AccountsPage(): ReactElement {
  const [{ search, type = '' }, change] = useUrlState()
  const accounts = usePages<AccountItem>('/accounts', { search, type })
  const [chosenIds, choose] = useState<string[]>([])
  const editable = accounts.data?.filter((account) => account.canEdit) ?? []
  const chosen = editable.filter(({ id }) => chosenIds.includes(id))

  const addressOf = ({ id, address, canEdit }: AccountItem): ReactElement => (
    <Checkbox
      label={address}
      disabled={!canEdit}
      miw={{ md: Math.min(40 + 8 * address.length, 320) }}
      styles={{ label: { color: 'inherit' } }}
      checked={chosenIds.includes(id)}
      onChange={({ currentTarget }) =>
        choose(currentTarget.checked ? [...chosenIds, id] : chosenIds.filter((each) => each !== id))
      }
    />
  )
  return (
    <Page
      title="Accounts"
      intro="Everyone whose mail Postern accepts. An alias shares its account’s jail and settings."
      actions={
        <Button leftSection={<IconPlus size={16} />} onClick={() => openAccountForm()}>
          Add account
        </Button>
      }
    >
      <Group gap="xs">
        <UrlSearch label="Search addresses and aliases" />
        <NativeSelect
          aria-label="Show type"
          data={TYPE_FILTER}
          value={type}
          onChange={(event) => change({ type: event.currentTarget.value })}
        />
      </Group>
      {editable.length > 0 && (
        <Group gap="xs" mih={30} pl={{ sm: 'xs' }}>
          <Checkbox
            aria-label="Select all that are shown"
            checked={chosen.length === editable.length}
            indeterminate={chosen.length > 0 && chosen.length < editable.length}
            onChange={() => choose(chosen.length > 0 ? [] : editable.map(({ id }) => id))}
          />
          <Text size="sm" c="dimmed">
            {chosen.length > 0 ? `${chosen.length} selected` : 'Select all'}
          </Text>
          {chosen.length > 0 && <SelectionActions accounts={chosen} onDone={() => choose([])} />}
        </Group>
      )}
      <Loaded query={accounts}>
        {(rows) => (
          <DataTable
            label="Accounts"
            rows={rows}
            keyOf={(account) => account.id}
            columns={{
              Address: addressOf,
              Type: (account) => <TypeBadge account={account} />,
              Aliases: aliasesOf,
              Login: loginOf,
            }}
            actions={(account) => account.canEdit && <AccountActions account={account} />}
            empty="No account matches. Change the search, or add one."
          />
        )}
      </Loaded>
      <ShowMore query={accounts} />
    </Page>
  )
}
