import { Center, Paper, Stack, Text, Title } from '@mantine/core'
import type { ReactElement, ReactNode } from 'react'
import { Brand } from '../components/brand.tsx'

/** Where a sender's errand ends. They have no account, so it offers no login. */
export function EndingPage({
  title,
  text,
  children,
}: {
  title: string
  text: string
  children?: ReactNode
}): ReactElement {
  return (
    <Center component="main" mih="100dvh" p="md" bg="var(--postern-sunken)">
      <Stack w="100%" maw={420} align="center">
        <Brand />
        <Paper withBorder shadow="xs" p="xl" w="100%">
          <Stack gap="xs" role="alert" style={{ overflowWrap: 'anywhere' }}>
            <Title order={1} size="h3">
              {title}
            </Title>
            <Text size="sm">{text}</Text>
            {children}
          </Stack>
        </Paper>
      </Stack>
    </Center>
  )
}
