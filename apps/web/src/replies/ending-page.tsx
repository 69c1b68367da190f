import { Stack, Text, Title } from '@mantine/core'
import type { ReactElement, ReactNode } from 'react'
import { LoneCard } from '../components/lone-page.tsx'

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
    <LoneCard>
      <Stack gap="xs" role="alert" style={{ overflowWrap: 'anywhere' }}>
        <Title order={1} size="h3">
          {title}
        </Title>
        <Text size="sm">{text}</Text>
        {children}
      </Stack>
    </LoneCard>
  )
}
