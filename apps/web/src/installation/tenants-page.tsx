import { Button, Group, Menu, Text } from '@mantine/core'
import type { ClaimItem, TenantItem } from '@postern/shared'
import { IconPlus } from '@tabler/icons-react'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { useChange, usePages } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm } from '../components/dialogs.tsx'
import { longTime } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { RowMenu } from '../components/row-menu.tsx'
import { UrlSearch } from '../components/url-search.tsx'
import { Status } from '../organisation/status.tsx'
import { METERS } from '../organisation/usage-meters.tsx'
import { openDeletion, openMasterForm, openNewTenant, openTenantForm } from './tenant-forms.tsx'

function WaitingDomains(): ReactNode {
  const claims = usePages<ClaimItem>('/domain-claims')
  const approve = useChange((id: string) => api('POST', `/domain-claims/${id}/approval`), {
    done: 'The domain takes mail now.',
  })
  const decline = useChange((id: string) => api('DELETE', `/domain-claims/${id}`), { done: 'Declined.' })
  if (!claims.data?.length) return null
  return (
    <Panel
      title="Domains that wait"
      intro="DNS has not proved these. Approve one only if you know whose it is: they will get its mail."
    >
      <DataTable
        label="Domains that wait"
        rows={claims.data}
        keyOf={(claim) => claim.id}
        columns={{
          Domain: (claim) => claim.name,
          Organisation: (claim) => claim.tenant,
          Asked: (claim) => longTime(claim.createdAt),
        }}
        actions={({ id }) => (
          <>
            <Button variant="default" size="xs" onClick={() => approve.mutate(id)}>
              Approve
            </Button>
            <Button variant="default" size="xs" onClick={() => decline.mutate(id)}>
              Decline
            </Button>
          </>
        )}
        empty=""
      />
      <ShowMore query={claims} />
    </Panel>
  )
}

function TenantActions({ tenant }: { tenant: TenantItem }): ReactElement {
  const { id, name, suspended } = tenant
  const toggle = useChange(() => api('PATCH', `/tenants/${id}`, { suspended: !suspended }))
  const warning =
    'Its people cannot log in, and senders are asked to try later. Most give up after about five days.'
  return (
    <>
      <Button variant="default" size="xs" onClick={() => openTenantForm(tenant)}>
        Edit
      </Button>
      <RowMenu name={name}>
        <Menu.Item onClick={() => openMasterForm(tenant)}>Appoint a master…</Menu.Item>
        <Menu.Item component="a" href={`/api/v1/tenants/${id}/export`} download>
          Export
        </Menu.Item>
        <Menu.Item
          onClick={() =>
            suspended
              ? toggle.mutate()
              : confirm(`Suspend ${name}?`, warning, 'Suspend', () => toggle.mutate())
          }
        >
          {suspended ? 'Resume' : 'Suspend…'}
        </Menu.Item>
        <Menu.Divider />
        <Menu.Item onClick={() => openDeletion(tenant)}>Delete…</Menu.Item>
      </RowMenu>
    </>
  )
}

function nameOf({ name, title, domains, suspended, undelivered }: TenantItem): ReactElement {
  return (
    <div>
      <Group gap="xs">
        {title ? `${title} (${name})` : name}
        {suspended && <Status tone="bad">Suspended</Status>}
        {undelivered > 0 && <Status tone="waiting">{undelivered} in the queue</Status>}
      </Group>
      <Text size="xs" c="dimmed" lineClamp={1}>
        {domains.join(', ')}
      </Text>
    </div>
  )
}

export function TenantsPage(): ReactElement {
  const [{ search }] = useUrlState()
  const tenants = usePages<TenantItem>('/tenants', { search, limit: 50 })
  return (
    <Page
      title="Organisations"
      intro="Each has its own domains, masters, settings and mail, and sees nothing of the others."
      actions={
        <Button leftSection={<IconPlus size={16} />} onClick={openNewTenant}>
          Add organisation
        </Button>
      }
    >
      <WaitingDomains />
      <Group>
        <UrlSearch label="Search names and domains" />
      </Group>
      <Loaded query={tenants}>
        {(rows) => (
          <DataTable<TenantItem>
            label="Organisations"
            rows={rows}
            keyOf={(tenant) => tenant.id}
            columns={{ Organisation: nameOf, ...METERS }}
            actions={(tenant) => <TenantActions tenant={tenant} />}
            empty="None matches. Try part of a domain."
          />
        )}
      </Loaded>
      <ShowMore query={tenants} />
    </Page>
  )
}
