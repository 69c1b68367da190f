import { Checkbox, NativeSelect, Textarea, TextInput } from '@mantine/core'
import { ACCOUNT_TYPE_NOTES, type AccountItem, AccountType } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { openForm } from '../components/dialogs.tsx'
import { useSession } from '../login/session.ts'

const TYPES = ACCOUNT_TYPE_NOTES.map(({ type, title }) => ({ value: String(type), label: title }))

interface ChoiceProps {
  first?: number | undefined
  onChange?(type: number): void
}

export function TypeChoice({ first = AccountType.user, onChange }: ChoiceProps): ReactElement {
  const [type, setType] = useState(first)
  return (
    <NativeSelect
      name="type"
      label="Type"
      description={ACCOUNT_TYPE_NOTES.find((notes) => notes.type === type)?.help}
      inputWrapperOrder={['label', 'input', 'description']}
      data={TYPES}
      value={type}
      onChange={({ currentTarget }) => {
        setType(Number(currentTarget.value))
        onChange?.(Number(currentTarget.value))
      }}
    />
  )
}

function AccountFields({ account }: { account: AccountItem | undefined }): ReactElement {
  const [type, setType] = useState(account?.type)
  const isOperator = useSession().data?.rights.runInstallation
  return (
    <>
      <TextInput
        name="address"
        label="Address"
        description={account && 'If you change it, the old address becomes an alias.'}
        defaultValue={account?.address}
        inputMode="email"
        autoCapitalize="off"
        required
        data-autofocus
      />
      <TypeChoice first={account?.type} onChange={setType} />
      <Textarea
        name="aliases"
        label="Aliases"
        description="One address a line."
        defaultValue={account?.aliases.join('\n')}
        autosize
        minRows={2}
        maxRows={8}
      />
      <Checkbox name="usesRadius" label="Logs in through RADIUS" defaultChecked={account?.usesRadius} />
      {isOperator && type === AccountType.master && (
        <Checkbox
          name="isOperator"
          label="Operator"
          description="Also runs the whole installation."
          defaultChecked={account?.isOperator}
        />
      )}
    </>
  )
}

export function openAccountForm(account?: AccountItem): void {
  openForm<AccountItem>(account ? `Edit ${account.address}` : 'Add an account', {
    submitLabel: account ? 'Save' : 'Add',
    send: (fields) =>
      api(account ? 'PATCH' : 'POST', account ? `/accounts/${account.id}` : '/accounts', {
        address: fields.text('address'),
        type: Number(fields.text('type')),
        aliases: fields
          .text('aliases')
          .split(/[\s,;]+/)
          .filter(Boolean),
        usesRadius: fields.isOn('usesRadius'),
        isOperator: fields.isOn('isOperator'),
      }),
    done: ({ address }) => `${address} is saved.`,
    children: <AccountFields account={account} />,
  })
}
