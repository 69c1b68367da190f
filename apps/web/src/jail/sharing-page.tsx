import { Anchor, Button, Checkbox, Text, TextInput } from '@mantine/core'
import type { Share, SharedJails } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet, usePages } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { openForm } from '../components/dialogs.tsx'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { useSession } from '../login/session.ts'

function openShareForm(email: string, isMaster: boolean): void {
  openForm('Share a jail', {
    submitLabel: 'Share',
    done: 'The jail is shared.',
    send: ({ text, isOn }) =>
      api('POST', '/shares', {
        account: text('account') || email,
        with: text('with'),
        isGroup: isOn('isGroup'),
      }),
    children: (
      <>
        {isMaster && (
          <TextInput
            name="account"
            label="Whose jail"
            description="Your own, or any account’s, such as a distribution list’s."
            defaultValue={email}
            required
          />
        )}
        <TextInput
          name="with"
          label="Share with"
          description={isMaster ? 'An address, or the name of a directory group.' : 'A colleague’s address.'}
          required
          data-autofocus
        />
        {isMaster && (
          <Checkbox
            name="isGroup"
            label="This is a directory group"
            description="Its members get the jail, and lose it, with each sync."
          />
        )}
      </>
    ),
  })
}

function Shares({ shares, mayChange }: { shares: Share[]; mayChange: boolean }): ReactElement {
  const stop = useChange((id: string) => api('DELETE', `/shares/${id}`), { done: 'It is no longer shared.' })
  const stopButton = (share: Share): ReactElement => (
    <Button size="compact-sm" variant="default" onClick={() => stop.mutate(share.id)}>
      Stop sharing
    </Button>
  )
  return (
    <DataTable
      label="Shared jails"
      rows={shares}
      keyOf={(share) => share.id}
      columns={{
        Jail: (share) => share.account,
        'Shared with': (share) => (share.isGroup ? `The group ${share.with}` : share.with),
      }}
      actions={mayChange ? stopButton : undefined}
      empty="No jail is shared. Share one so that a colleague can release its mail."
    />
  )
}

function EveryShare(): ReactElement {
  const shares = usePages<Share>('/shares/all')
  return (
    <>
      <Loaded query={shares}>{(items) => <Shares shares={items} mayChange />}</Loaded>
      <ShowMore query={shares} />
    </>
  )
}

export function SharingPage(): ReactElement {
  const session = useSession().data
  const jails = useGet<SharedJails>('/shares')
  const { runTenant = false, changeSettings = false } = session?.rights ?? {}
  return (
    <Page
      title="Shared jails"
      intro="Whoever has a jail can read, release and delete its mail. What they release goes to the original recipient."
      actions={
        changeSettings && (
          <Button onClick={() => openShareForm(session?.email ?? '', runTenant)}>Share a jail</Button>
        )
      }
    >
      <Loaded query={jails}>
        {({ mine, withMe }) => (
          <>
            <Panel title={runTenant ? 'In your organisation' : 'Who has my jail'}>
              {runTenant ? <EveryShare /> : <Shares shares={mine} mayChange={changeSettings} />}
            </Panel>
            <Panel title="Shared with me">
              {withMe.length === 0 && (
                <Text c="dimmed" size="sm">
                  Nobody has shared a jail with you.
                </Text>
              )}
              {withMe.map((account) => (
                <Anchor
                  key={account}
                  size="sm"
                  renderRoot={(props) => <Link to="/" search={{ account }} {...props} />}
                >
                  {account}
                </Anchor>
              ))}
            </Panel>
          </>
        )}
      </Loaded>
    </Page>
  )
}
