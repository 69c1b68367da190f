import { Button } from '@mantine/core'
import type { Alert, Page } from '@postern/shared'
import { IconAlertTriangle } from '@tabler/icons-react'
import { Link } from '@tanstack/react-router'
import type { ReactNode } from 'react'
import { useGet } from '../app/requests.ts'
import { counted } from '../components/formats.ts'

export function useAlerts(): Alert[] {
  return useGet<Page<Alert>>('/alerts', undefined, { refetchInterval: 60_000 }).data?.items ?? []
}

/** In the header of every page, while something is wrong. */
export function AlertsButton(): ReactNode {
  const alerts = useAlerts()
  if (alerts.length === 0) return null
  return (
    <Button
      component={Link}
      to="/health"
      color="red.9"
      size="compact-sm"
      flex="none"
      leftSection={<IconAlertTriangle size={16} />}
    >
      {counted(alerts.length, 'alert')}
    </Button>
  )
}
