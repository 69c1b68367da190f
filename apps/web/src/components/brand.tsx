import { Group, Text } from '@mantine/core'
import type { ReactElement } from 'react'

export function Brand({ hidesNameOnPhones }: { hidesNameOnPhones?: boolean }): ReactElement {
  return (
    <Group gap={10} wrap="nowrap">
      <img src="/logo.svg" alt="" width={30} height={30} />
      <Text fw={700} size="lg" visibleFrom={hidesNameOnPhones ? 'xs' : undefined}>
        Postern
      </Text>
    </Group>
  )
}
