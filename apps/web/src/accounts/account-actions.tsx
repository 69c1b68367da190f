import { Button, Menu } from '@mantine/core'
import type { AccountItem } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { confirm, openForm } from '../components/dialogs.tsx'
import { RowMenu } from '../components/row-menu.tsx'
import { LoginActions, NotifyButton } from '../login-setup/login-actions.tsx'
import { openAccountForm, TypeChoice } from './account-form.tsx'

export function AccountActions({ account }: { account: AccountItem }): ReactElement {
  const { id, address } = account
  const remove = useChange(() => api('DELETE', `/accounts/${id}`), { done: `${address} is removed.` })
  const askToRemove = (): void =>
    confirm(
      `Remove ${address}?`,
      'Its aliases, settings and lists are deleted, and it becomes an unknown recipient. Masters can still release its held mail. To keep everything, make it inactive instead.',
      'Remove',
      () => remove.mutate(),
    )
  return (
    <>
      <Button
        variant="default"
        size="xs"
        aria-label={`Edit ${address}`}
        onClick={() => openAccountForm(account)}
      >
        Edit
      </Button>
      <RowMenu name={address}>
        <Menu.Item renderRoot={(props) => <Link to="/tracking" search={{ search: address }} {...props} />}>
          Track its mail
        </Menu.Item>
        <LoginActions account={account} />
        <Menu.Divider />
        <Menu.Item onClick={askToRemove}>Remove…</Menu.Item>
      </RowMenu>
    </>
  )
}

export function SelectionActions({
  accounts,
  onDone,
}: {
  accounts: AccountItem[]
  onDone(): void
}): ReactElement {
  const ids = accounts.map(({ id }) => id)
  const changeType = (): void =>
    openForm('Change the type of the selected accounts', {
      submitLabel: 'Change type',
      send: (fields) => api('PATCH', '/accounts', { ids, type: Number(fields.text('type')) }),
      done: 'Changed. Their open logins have ended.',
      onSuccess: onDone,
      children: <TypeChoice />,
    })
  return (
    <>
      <Button variant="default" size="xs" onClick={changeType}>
        Change type…
      </Button>
      <NotifyButton accounts={accounts} onDone={onDone} />
    </>
  )
}
