import { Alert, Stack, Text } from '@mantine/core'
import { mayAccess } from '@postern/shared'
import { IconAlertTriangle } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { longTime } from '../components/formats.ts'
import { Page } from '../components/page.tsx'
import { useSession } from '../login/session.ts'
import { ScopeChoice } from '../traffic/scope-choice.tsx'
import { useAlerts } from './alerts-button.tsx'
import { ChecksPanel } from './checks-panel.tsx'
import { LogsPanel } from './logs-panel.tsx'
import { TestMessagePanel } from './test-message-panel.tsx'

export function HealthPage(): ReactElement {
  const session = useSession().data
  const alerts = useAlerts()
  return (
    <Page
      title="Health"
      intro="Whether mail can flow, and what to do where it cannot."
      actions={<ScopeChoice />}
    >
      {alerts.map(({ key, title, detail, advice, since }) => (
        <Alert key={key} color="red" title={title} icon={<IconAlertTriangle />} role="status">
          <Stack gap={4}>
            <Text size="sm">{detail}</Text>
            <Text size="sm">{advice}</Text>
            <Text size="xs">Since {longTime(since)}</Text>
          </Stack>
        </Alert>
      ))}
      <TestMessagePanel ownAddress={session?.email ?? ''} />
      <ChecksPanel />
      {session && mayAccess(session.rights, 'operator') && <LogsPanel />}
    </Page>
  )
}
