import { Group, Text } from '@mantine/core'
import type { ReactElement } from 'react'

export function Brand(): ReactElement {
  return (
    <Group gap={10} wrap="nowrap">
      <img src="/logo.svg" alt="" width={30} height={30} />
      <Text fw={700} size="lg">
        Postern
      </Text>
    </Group>
  )
}
