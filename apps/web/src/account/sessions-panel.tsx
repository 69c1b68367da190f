import { Badge, Button, Checkbox, Group, Text } from '@mantine/core'
import type { LoginMethod, OwnLogin } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { openForm } from '../components/dialogs.tsx'
import { longTime } from '../components/formats.ts'
import { Panel } from '../components/page.tsx'
import { switchSession } from '../login/session.ts'

const METHODS: Record<LoginMethod, string> = {
  'built-in': 'Password',
  directory: 'Directory',
  radius: 'RADIUS',
  oidc: 'Single sign-on',
}

// Each browser also names those that it descends from, so the order matters.
const BROWSERS = { Edge: /Edg/, Firefox: /Firefox|FxiOS/, Chrome: /Chrom|CriOS/, Safari: /Safari/ }
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux/,
}

function deviceOf(userAgent: string): string {
  const names = [BROWSERS, SYSTEMS].flatMap(
    (patterns) => Object.entries(patterns).find(([, pattern]) => pattern.test(userAgent))?.[0] ?? [],
  )
  return names.join(' on ') || userAgent.slice(0, 40) || 'Unknown'
}

function signOutEverywhere(): void {
  openForm('Sign out everywhere', {
    submitLabel: 'Sign out',
    send: ({ isOn }) => api('DELETE', `/me/sessions?revokeTokens=${isOn('tokens')}`),
    onSuccess: () => switchSession(null),
    children: (
      <>
        <Text size="sm">This ends every login of yours, in this browser too.</Text>
        <Checkbox name="tokens" label="Revoke my API tokens as well" />
      </>
    ),
  })
}

export function SessionsPanel({ sessions }: Pick<OwnLogin, 'sessions'>): ReactElement {
  const end = useChange((id: string) => api('DELETE', `/me/sessions/${id}`), {
    done: 'That login has ended.',
  })
  return (
    <Panel
      title="Where you are logged in"
      intro="If you do not recognise one, sign out everywhere and change your password."
      actions={
        <Button variant="default" onClick={signOutEverywhere}>
          Sign out everywhere
        </Button>
      }
    >
      <DataTable
        label="Logins"
        rows={sessions}
        keyOf={(session) => session.id}
        columns={{
          Device: (session) => (
            <Group gap="xs">
              {deviceOf(session.browser)}
              {session.isCurrent && <Badge variant="light">This one</Badge>}
            </Group>
          ),
          From: (session) => session.client,
          By: (session) => `${METHODS[session.method]}${session.isRemembered ? ', remembered' : ''}`,
          Since: (session) => longTime(session.createdAt),
        }}
        actions={(session) =>
          !session.isCurrent && (
            <Button size="compact-sm" variant="default" onClick={() => end.mutate(session.id)}>
              End
            </Button>
          )
        }
        empty="You are not logged in anywhere."
      />
    </Panel>
  )
}
