import { Center, Paper, Stack } from '@mantine/core'
import type { ReactElement, ReactNode } from 'react'
import { Brand } from './brand.tsx'

/** A page without the navigation: the brand, and one thing below it. */
export function LonePage({ width = 420, children }: { width?: number; children: ReactNode }): ReactElement {
  return (
    <Center component="main" mih="100dvh" p="md" bg="var(--postern-sunken)">
      <Stack w="100%" maw={width}>
        <Center>
          <Brand />
        </Center>
        {children}
      </Stack>
    </Center>
  )
}

export function LoneCard({ children }: { children: ReactNode }): ReactElement {
  return (
    <LonePage>
      <Paper withBorder shadow="xs" p="xl">
        {children}
      </Paper>
    </LonePage>
  )
}
