import { Button, Checkbox, NativeSelect, Radio, Stack, TextInput } from '@mantine/core'
import {
  type MintedToken,
  mayAccess,
  type Page,
  type Session,
  TOKEN_SCOPES,
  type Token,
  type TokenScope,
} from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm, openForm } from '../components/dialogs.tsx'
import { longTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { showOnce } from '../components/shown-once.tsx'

const SCOPES: Record<TokenScope, string> = {
  jail: 'My Mail Jail',
  settings: 'My Mail Jail and settings',
  master: 'The organisation',
  operator: 'The whole installation',
}

const LIFETIMES = [
  { value: '30', label: 'In 30 days' },
  { value: '90', label: 'In 90 days' },
  { value: '365', label: 'In a year' },
  { value: '', label: 'Never' },
]

function createToken(rights: Session['rights']): void {
  openForm('New API token', {
    submitLabel: 'Create token',
    send: ({ text, isOn }) =>
      api<MintedToken>('POST', '/me/tokens', {
        name: text('name'),
        scope: text('scope'),
        isReadOnly: isOn('isReadOnly'),
        days: Number(text('days')) || null,
      }),
    onSuccess: ({ token }) =>
      showOnce(
        'Your new token',
        'Copy it now: it is not shown again. A script sends it in the header “Authorization: Bearer”.',
        token,
      ),
    children: (
      <>
        <TextInput
          name="name"
          label="Name"
          placeholder="Nightly report"
          required
          withAsterisk={false}
          data-autofocus
        />
        <Radio.Group name="scope" label="It may reach" defaultValue="jail">
          <Stack gap="xs" mt="xs">
            {TOKEN_SCOPES.filter((scope) => mayAccess(rights, scope)).map((scope) => (
              <Radio key={scope} value={scope} label={SCOPES[scope]} />
            ))}
          </Stack>
        </Radio.Group>
        <Checkbox name="isReadOnly" label="Read only" description="It can look, and change nothing." />
        <NativeSelect name="days" label="It expires" data={LIFETIMES} defaultValue="90" />
      </>
    ),
  })
}

function expiryOf({ expiresAt }: Token): string {
  if (!expiresAt) return 'Never'
  return new Date(expiresAt) < new Date() ? 'Expired' : longTime(expiresAt)
}

export function TokensPanel({ rights }: Pick<Session, 'rights'>): ReactElement {
  const revoke = useChange((id: string) => api('DELETE', `/me/tokens/${id}`), {
    done: 'The token is revoked.',
  })
  const askToRevoke = ({ id, name }: Token): void =>
    confirm(`Revoke “${name}”?`, 'Scripts that use it stop working at once.', 'Revoke token', () =>
      revoke.mutate(id),
    )
  return (
    <Panel
      title="API tokens"
      intro="For scripts. A token never has more rights than you, and cannot change your login."
      actions={
        <Button variant="default" onClick={() => createToken(rights)}>
          New token
        </Button>
      }
    >
      <Loaded query={useGet<Page<Token>>('/me/tokens')}>
        {({ items }) => (
          <DataTable
            label="Tokens"
            rows={items}
            keyOf={(token) => token.id}
            columns={{
              Name: (token) => token.name,
              Reaches: (token) => `${SCOPES[token.scope]}${token.isReadOnly ? ', read only' : ''}`,
              'Last used': (token) => (token.lastUsedAt ? longTime(token.lastUsedAt) : 'Never'),
              Expires: expiryOf,
            }}
            actions={(token) => (
              <Button
                size="compact-sm"
                variant="default"
                aria-label={`Revoke ${token.name}`}
                onClick={() => askToRevoke(token)}
              >
                Revoke
              </Button>
            )}
            empty="You have no tokens. Create one when a script needs to use Postern."
          />
        )}
      </Loaded>
    </Panel>
  )
}
