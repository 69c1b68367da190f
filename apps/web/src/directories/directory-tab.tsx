import { Alert, Button, Group, Stack, Text } from '@mantine/core'
import type { DirectoryState, DirectoryTrial, SyncReport } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm } from '../components/dialogs.tsx'
import { counted, longTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { DirectoryForm } from './directory-form.tsx'

const MOST_SHOWN = 200

function Report({ report, onForce }: { report: SyncReport; onForce(): void }): ReactElement {
  const { summary, objection, isApplied, changes, warnings } = report
  const force = (): void =>
    confirm('Sync anyway?', `${objection} Mail to those addresses will be refused.`, 'Sync anyway', onForce)
  return (
    <Stack gap="xs" role="region" aria-label="Result of the sync">
      <Text size="sm" fw={600}>
        {summary} {changes.length > MOST_SHOWN && `The first ${MOST_SHOWN} follow.`}
      </Text>
      {objection && !isApplied && (
        <Alert color="red" title="A sync stops here">
          {objection} Check the groups, the base and the bind account’s rights.
          <Button display="block" mt="xs" size="xs" color="red" onClick={force}>
            Sync anyway
          </Button>
        </Alert>
      )}
      {warnings.slice(0, MOST_SHOWN).map((warning) => (
        <Alert key={warning} color="orange" py={6}>
          {warning}
        </Alert>
      ))}
      <DataTable
        label="Changes"
        rows={changes.slice(0, MOST_SHOWN)}
        keyOf={(row) => row.address}
        columns={{ Account: (row) => row.address, Change: (row) => row.change }}
        empty="The accounts agree with the directory."
      />
    </Stack>
  )
}

function Directory({ directory }: { directory: DirectoryState }): ReactElement {
  const { name, accounts, lastSync } = directory
  const trial = useChange(() => api<{ servers: DirectoryTrial }>('POST', `/directories/${name}/test`))
  const sync = useChange((mode: string) => api<SyncReport>('POST', `/directories/${name}/sync`, { mode }))
  const state = lastSync
    ? `Last sync: ${longTime(lastSync.at)}.`
    : 'It has not been synced yet: preview first.'
  return (
    <Panel title={name} intro={`${counted(accounts, 'account')}. ${state}`}>
      {lastSync?.isFailing && (
        <Alert color="red" title="The last sync failed">
          {lastSync.outcome} Mail still flows to the accounts that are known.
        </Alert>
      )}
      <Group gap="xs">
        <Button variant="default" loading={trial.isPending} onClick={() => trial.mutate()}>
          Test the connection
        </Button>
        {Object.entries({ preview: 'Preview a sync', apply: 'Sync now' }).map(([mode, label]) => (
          <Button
            key={mode}
            variant="default"
            loading={sync.isPending && sync.variables === mode}
            onClick={() => sync.mutate(mode)}
          >
            {label}
          </Button>
        ))}
      </Group>
      {trial.data?.servers.map(({ server, isWorking, outcome }) => (
        <Alert key={server} color={isWorking ? 'teal' : 'red'} title={server} py="xs">
          {outcome}
        </Alert>
      ))}
      {sync.data && <Report report={sync.data} onForce={() => sync.mutate('force')} />}
      <DirectoryForm key={JSON.stringify(directory.settings)} directory={directory} />
    </Panel>
  )
}

export function DirectoryTab(): ReactElement {
  const [isAdding, setAdding] = useState(false)
  return (
    <Loaded query={useGet<{ items: DirectoryState[] }>('/directories')}>
      {({ items }) => (
        <Stack>
          {items.map((directory) => (
            <Directory key={directory.name} directory={directory} />
          ))}
          {isAdding || items.length === 0 ? (
            <Panel
              title="Add a directory"
              intro="Accounts then come from LDAP or Active Directory, and log in with the password that they have there. An ldap.conf goes in on the Import page."
            >
              <DirectoryForm taken={items.map(({ name }) => name)} onSaved={() => setAdding(false)} />
            </Panel>
          ) : (
            <Button variant="default" style={{ alignSelf: 'start' }} onClick={() => setAdding(true)}>
              Add another directory
            </Button>
          )}
        </Stack>
      )}
    </Loaded>
  )
}
