import { Button, Center, Loader, Stack, Text, ThemeIcon } from '@mantine/core'
import { IconAlertTriangle } from '@tabler/icons-react'
import type { ReactElement, ReactNode } from 'react'

export function Loading(): ReactElement {
  return (
    <Center p={64}>
      <Loader role="status" aria-label="Loading" />
    </Center>
  )
}

interface NoticeProps {
  icon: ReactNode
  title: string
  children: ReactNode
  action?: ReactNode
}

export function Notice({ icon, title, children, action }: NoticeProps): ReactElement {
  return (
    <Stack align="center" gap="xs" px="xl" py={72} ta="center">
      <ThemeIcon size={52} radius="xl" variant="light">
        {icon}
      </ThemeIcon>
      <Text fw={600}>{title}</Text>
      <Text c="dimmed" size="sm" maw={340}>
        {children}
      </Text>
      {action}
    </Stack>
  )
}

export function Failure({ error, onRetry }: { error: Error; onRetry(): unknown }): ReactElement {
  const retry = (
    <Button variant="default" onClick={() => onRetry()}>
      Try again
    </Button>
  )
  return (
    <Notice icon={<IconAlertTriangle />} title="That did not load" action={retry}>
      {error.message}
    </Notice>
  )
}
