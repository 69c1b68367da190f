import { NumberInput, SimpleGrid, Text, Textarea, TextInput } from '@mantine/core'
import type { MasterLink, TenantChange, TenantItem } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { withQuery } from '../app/requests.ts'
import { type Fields, openForm } from '../components/dialogs.tsx'
import { showOnce } from '../components/shown-once.tsx'

const LIMITS = {
  maxAccounts: 'Accounts',
  maxMegabytes: 'Storage in MB',
  maxMessagesPerHour: 'Messages an hour',
} as const

function TenantFields({ tenant }: { tenant?: TenantItem }): ReactElement {
  return (
    <>
      <TextInput name="title" label="Name that its people see" defaultValue={tenant?.title} maxLength={60} />
      <SimpleGrid cols={{ base: 1, xs: 3 }}>
        {(['maxAccounts', 'maxMegabytes', 'maxMessagesPerHour'] as const).map((name) => (
          <NumberInput
            key={name}
            name={name}
            label={LIMITS[name]}
            placeholder="No limit"
            defaultValue={tenant?.[name] ?? ''}
            min={1}
            allowDecimal={false}
            hideControls
          />
        ))}
      </SimpleGrid>
      <Textarea
        name="networks"
        label="Networks for its servers"
        description="One range a line. Mail servers, directories and identity providers that its masters enter must be in one."
        defaultValue={tenant?.networks.join('\n')}
        autosize
        minRows={2}
      />
    </>
  )
}

function changeOf(fields: Fields): TenantChange {
  const limits = Object.keys(LIMITS).map((name) => [
    name,
    fields.text(name) ? Number(fields.text(name)) : null,
  ])
  return {
    ...Object.fromEntries(limits),
    title: fields.text('title'),
    networks: fields
      .text('networks')
      .split(/[\s,]+/)
      .filter(Boolean),
  }
}

function showLink({ link }: MasterLink): void {
  if (link)
    showOnce(
      'The master’s link',
      'Hand this to the master, who sets a password with it. It works once, for seven days.',
      link,
    )
}

export function openNewTenant(): void {
  openForm<MasterLink>('Add an organisation', {
    submitLabel: 'Add',
    send: (fields) =>
      api('POST', '/tenants', {
        ...changeOf(fields),
        name: fields.text('name'),
        master: fields.text('master'),
        mailServer: fields.text('mailServer'),
      }),
    onSuccess: showLink,
    children: (
      <>
        <TextInput
          name="name"
          label="Short name"
          description="For commands and the access list."
          autoCapitalize="off"
          required
          data-autofocus
        />
        <TextInput
          name="master"
          label="First master’s address"
          description="Its domain becomes the organisation’s."
          inputMode="email"
          autoCapitalize="off"
          required
        />
        <TextInput
          name="mailServer"
          label="Mail server"
          placeholder="mail.example.org:25"
          autoCapitalize="off"
        />
        <TenantFields />
      </>
    ),
  })
}

export function openTenantForm(tenant: TenantItem): void {
  openForm(`Edit ${tenant.name}`, {
    submitLabel: 'Save',
    send: (fields) => api('PATCH', `/tenants/${tenant.id}`, changeOf(fields)),
    done: 'Saved.',
    children: <TenantFields tenant={tenant} />,
  })
}

export function openMasterForm({ id, name, masters }: TenantItem): void {
  openForm<MasterLink>(`Appoint a master of ${name}`, {
    submitLabel: 'Appoint',
    send: (fields) => api('POST', `/tenants/${id}/masters`, { address: fields.text('address') }),
    done: 'Appointed.',
    onSuccess: showLink,
    children: (
      <TextInput
        name="address"
        label="Address"
        description={`A new account, or one that exists. Naming a master again gives a new password link. Now: ${masters.join(', ') || 'none'}.`}
        inputMode="email"
        autoCapitalize="off"
        required
        data-autofocus
      />
    ),
  })
}

export function openDeletion({ id, name }: TenantItem): void {
  openForm(`Delete ${name}?`, {
    submitLabel: 'Delete for good',
    send: (fields) => api('DELETE', withQuery(`/tenants/${id}`, { name: fields.text('name') })),
    done: `${name} is deleted.`,
    children: (
      <>
        <Text size="sm">
          Its domains, accounts, settings and held mail are deleted. This cannot be undone, so export it
          first.
        </Text>
        <TextInput
          name="name"
          label={`Type “${name}” to confirm`}
          autoComplete="off"
          autoCapitalize="off"
          required
          data-autofocus
        />
      </>
    ),
  })
}
