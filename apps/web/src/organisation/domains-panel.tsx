import { Button, Code, CopyButton, Group, Menu, NativeSelect, Text, TextInput } from '@mantine/core'
import { DOMAIN_LOGINS, type DomainItem } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, usePages } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm, openForm } from '../components/dialogs.tsx'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { RowMenu } from '../components/row-menu.tsx'
import { Status } from './status.tsx'

const LOGINS = Object.entries(DOMAIN_LOGINS).map(([value, label]) => ({ value, label }))

function DomainFields({ domain, all }: { domain: DomainItem | undefined; all: DomainItem[] }): ReactElement {
  const [primary, setPrimary] = useState(domain?.primary ?? '')
  const others = all.filter((other) => !other.primary && !other.proof && other.name !== domain?.name)
  return (
    <>
      {!domain && (
        <TextInput
          name="name"
          label="Domain"
          placeholder="example.org"
          autoCapitalize="off"
          required
          data-autofocus
        />
      )}
      <NativeSelect
        name="primary"
        label="Addresses"
        data={[
          { value: '', label: 'Has its own' },
          ...others.map(({ name }) => ({ value: name, label: `The same names as ${name}` })),
        ]}
        value={primary}
        onChange={(event) => setPrimary(event.currentTarget.value)}
      />
      {!primary && <NativeSelect name="login" label="Login" data={LOGINS} defaultValue={domain?.login} />}
    </>
  )
}

function openProof({ name, proof }: DomainItem): void {
  if (!proof) return
  openForm(`Prove that ${name} is yours`, {
    submitLabel: 'Check now',
    send: () => api('POST', `/domains/${name}/proof`),
    done: `${name} is proven, and takes mail.`,
    children: (
      <>
        <Text size="sm">
          Add this TXT record to its DNS, or ask the operator to approve it. Until then its mail is refused.
        </Text>
        {Object.entries({ name: proof.name, value: proof.value }).map(([label, text]) => (
          <Group key={label} gap="xs" wrap="nowrap">
            <Code flex={1} p="xs" style={{ overflowWrap: 'anywhere' }}>
              {text}
            </Code>
            <CopyButton value={text}>
              {({ copied, copy }) => (
                <Button variant="default" size="xs" w={104} onClick={copy}>
                  {copied ? 'Copied' : `Copy ${label}`}
                </Button>
              )}
            </CopyButton>
          </Group>
        ))}
      </>
    ),
  })
}

function openDomainForm(all: DomainItem[], domain?: DomainItem): void {
  openForm<DomainItem | undefined>(domain ? `Edit ${domain.name}` : 'Add a domain', {
    submitLabel: domain ? 'Save' : 'Add',
    send: (fields) =>
      api(domain ? 'PATCH' : 'POST', domain ? `/domains/${domain.name}` : '/domains', {
        name: fields.text('name'),
        primary: fields.text('primary') || null,
        login: Number(fields.text('login') || 1),
      }),
    onSuccess: (added) => added && openProof(added),
    children: <DomainFields domain={domain} all={all} />,
  })
}

export function DomainsPanel(): ReactElement {
  const domains = usePages<DomainItem>('/domains', { limit: 500 })
  const all = domains.data ?? []
  const remove = useChange((name: string) => api('DELETE', `/domains/${name}`), {
    done: 'The domain is removed.',
  })
  const actionsOf = (domain: DomainItem): ReactElement => (
    <>
      <Button
        variant="default"
        size="xs"
        onClick={() => (domain.proof ? openProof(domain) : openDomainForm(all, domain))}
      >
        {domain.proof ? 'Prove' : 'Edit'}
      </Button>
      <RowMenu name={domain.name}>
        <Menu.Item
          onClick={() =>
            confirm(
              `Remove ${domain.name}?`,
              'Its mail will be refused, and the aliases in it are deleted.',
              'Remove',
              () => remove.mutate(domain.name),
            )
          }
        >
          Remove…
        </Menu.Item>
      </RowMenu>
    </>
  )
  return (
    <Panel
      title="Domains"
      intro="Point each one’s MX record at Postern."
      actions={<Button onClick={() => openDomainForm(all)}>Add domain</Button>}
    >
      <Loaded query={domains}>
        {(rows) => (
          <DataTable
            label="Domains"
            rows={rows}
            keyOf={(domain) => domain.name}
            columns={{
              Domain: (domain) => domain.name,
              Status: ({ proof }) => (
                <Status tone={proof ? 'waiting' : 'good'}>{proof ? 'Waits for proof' : 'Takes mail'}</Status>
              ),
              Accounts: ({ primary, accounts }) => (primary ? `As in ${primary}` : accounts.toLocaleString()),
              Login: ({ primary, login }) => (primary ? '' : LOGINS[login - 1]?.label),
            }}
            actions={actionsOf}
            empty="Add the domain whose mail Postern should accept."
          />
        )}
      </Loaded>
      <ShowMore query={domains} />
    </Panel>
  )
}
