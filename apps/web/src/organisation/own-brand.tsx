import { Group, Image, Text } from '@mantine/core'
import type { ReactElement } from 'react'
import { Brand } from '../components/brand.tsx'
import { useProfile } from './profile.ts'

/** The organisation's name and logo, in place of Postern's. */
export function OwnBrand(): ReactElement {
  const { title, logo } = useProfile() ?? {}
  if (!title && !logo) return <Brand />
  return (
    <Group gap={10} wrap="nowrap" miw={0}>
      <Image src={logo ?? '/logo.svg'} alt={title ? '' : 'Logo'} h={30} w="auto" maw={120} fit="contain" />
      <Text fw={700} size="lg" truncate>
        {title}
      </Text>
    </Group>
  )
}
