import {
  Anchor,
  Button,
  Group,
  NativeSelect,
  NumberInput,
  SimpleGrid,
  Switch,
  Text,
  TextInput,
} from '@mantine/core'
import type { SectionView, ZoneHealth } from '@postern/shared'
import type { ReactElement } from 'react'
import { useChange, usePages } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm, openForm } from '../components/dialogs.tsx'
import { longTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { useInstallation } from '../login/session.ts'
import { Status } from '../organisation/status.tsx'
import { saveForTenant, useTenantSection, valueIn } from '../settings/tenant-section.ts'

type Zone = { zone: string }

const HEALTH = {
  healthy: { tone: 'good', title: 'Healthy', advice: '' },
  broken: {
    tone: 'bad',
    title: 'Suspended',
    advice: 'It has closed, or refuses your resolver. It gives no points until it answers properly.',
  },
  unanswered: { tone: 'waiting', title: 'No answer', advice: 'Check the resolver and the zone’s name.' },
  off: { tone: 'plain', title: 'Not asked', advice: 'DNS is off on this installation.' },
} as const
const KINDS = [
  { value: 'address', label: 'Clients’ IP addresses' },
  { value: 'domain', label: 'Domains in links and addresses' },
]

function Health({ health, suspendedAt }: ZoneHealth): ReactElement {
  const { tone, title, advice } = HEALTH[health]
  return (
    <div>
      <Status tone={tone}>{title}</Status>
      <Text size="xs" c="dimmed">
        {advice || (suspendedAt && `It last failed ${longTime(suspendedAt)}.`)}
      </Text>
    </div>
  )
}

function openZoneForm(zones: Zone[]): void {
  openForm('Add a DNS list', {
    submitLabel: 'Add',
    send(fields) {
      const zone = fields.text('zone').trim().toLowerCase()
      // Adding a zone again changes its points, and keeps its codes and its key.
      const added = {
        ...zones.find((other) => other.zone === zone),
        zone,
        kind: fields.text('kind'),
        points: Number(fields.text('points')),
      }
      return saveForTenant({ 'blacklists.zones': [...zones.filter((other) => other.zone !== zone), added] })
    },
    children: (
      <>
        <TextInput
          name="zone"
          label="Zone"
          placeholder="bl.example.org"
          autoCapitalize="off"
          required
          data-autofocus
        />
        <NativeSelect name="kind" label="It lists" data={KINDS} />
        <NumberInput
          name="points"
          label="Points"
          description="Negative for an allow list. Return codes and access keys are in the settings, under DNS lists."
          defaultValue={100}
          allowDecimal={false}
          hideControls
          required
        />
      </>
    ),
  })
}

function Presets({ section }: { section: SectionView }): ReactElement {
  const presets = useInstallation().data?.dnsLists ?? []
  const save = useChange((names: string[]) => saveForTenant({ 'blacklists.presets': names }))
  const chosen = save.isPending ? save.variables : valueIn<string[]>(section, 'presets')
  return (
    <SimpleGrid cols={{ base: 1, sm: 2 }}>
      {presets.map(({ name, title, terms }) => (
        <Group key={name} gap="sm">
          <Switch
            label={title}
            checked={chosen.includes(name)}
            onChange={({ currentTarget }) =>
              save.mutate(currentTarget.checked ? [...chosen, name] : chosen.filter((each) => each !== name))
            }
          />
          <Anchor href={terms} target="_blank" rel="noreferrer" size="sm" aria-label={`Terms of ${title}`}>
            Terms
          </Anchor>
        </Group>
      ))}
    </SimpleGrid>
  )
}

export function DnsLists(): ReactElement {
  const health = usePages<ZoneHealth>('/dns-lists')
  const section = useTenantSection('blacklists')
  const zones = section.data ? valueIn<Zone[]>(section.data, 'zones') : []
  const remove = useChange((zone: string) =>
    saveForTenant({ 'blacklists.zones': zones.filter((other) => other.zone !== zone) }),
  )
  const actions = (
    <>
      <Button variant="default" loading={health.isRefetching} onClick={() => health.refetch()}>
        Check again
      </Button>
      <Button disabled={!section.data} onClick={() => openZoneForm(zones)}>
        Add list
      </Button>
    </>
  )
  return (
    <>
      <Panel
        title="Lists in use"
        intro="Each is asked about an address that no list may name. One that names it is not believed."
        actions={actions}
      >
        <Loaded query={health}>
          {(rows) => (
            <DataTable
              label="Lists in use"
              rows={rows}
              keyOf={({ zone, kind }) => `${zone} ${kind}`}
              columns={{
                Zone: (row) => row.zone,
                Lists: (row) => (row.kind === 'domain' ? 'Domains' : 'IP addresses'),
                Health: (row) => <Health {...row} />,
              }}
              actions={({ zone }) =>
                zones.some((own) => own.zone === zone) && (
                  <Button
                    variant="default"
                    size="xs"
                    onClick={() =>
                      confirm(`Remove ${zone}?`, 'Its points and codes are forgotten.', 'Remove', () =>
                        remove.mutate(zone),
                      )
                    }
                  >
                    Remove…
                  </Button>
                )
              }
              empty="None is in use. Switch on a well-known one below, or add your own."
            />
          )}
        </Loaded>
      </Panel>
      <Panel title="Well-known lists" intro="Most limit free use, so read the terms first.">
        <Loaded query={section}>{(loaded) => <Presets section={loaded} />}</Loaded>
      </Panel>
    </>
  )
}
