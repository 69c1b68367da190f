import { Group, Paper, Stack, Text, Title } from '@mantine/core'
import type { ReactElement, ReactNode } from 'react'

interface Props {
  title: string
  intro?: ReactNode
  actions?: ReactNode
  children?: ReactNode
}

function Heading({ title, intro, actions, order }: Props & { order: 1 | 2 }): ReactElement {
  return (
    <Group justify="space-between" align="start" gap="sm">
      <div style={{ flex: '1 1 260px', minWidth: 0 }}>
        <Title order={order} size={order === 1 ? 'h3' : 'h5'}>
          {title}
        </Title>
        {intro && (
          <Text c="dimmed" size="sm" mt={4} maw={720}>
            {intro}
          </Text>
        )}
      </div>
      {actions && <Group gap="xs">{actions}</Group>}
    </Group>
  )
}

export function Page({ children, ...heading }: Props): ReactElement {
  return (
    <Stack p={{ base: 'md', sm: 'xl' }} maw={1180} style={{ overflowWrap: 'anywhere' }}>
      <Heading {...heading} order={1} />
      {children}
    </Stack>
  )
}

/** A titled part of a page. */
export function Panel({ children, ...heading }: Props): ReactElement {
  return (
    <Paper component="section" aria-label={heading.title} withBorder p={{ base: 'md', sm: 'lg' }} miw={0}>
      <Stack>
        <Heading {...heading} order={2} />
        {children}
      </Stack>
    </Paper>
  )
}
