import { ActionIcon, Badge, Group, Tooltip } from '@mantine/core'
import type { LayerName } from '@postern/shared'
import { IconArrowBackUp } from '@tabler/icons-react'
import type { ReactElement, ReactNode } from 'react'
import { useLayer } from './layer.ts'

const NAMES: Record<LayerName, string> = {
  shipped: 'Default',
  installation: 'Server',
  tenant: 'Organisation',
  user: 'Yours',
}

export function Tag({ isStrong, children }: { isStrong?: boolean; children: ReactNode }): ReactElement {
  return (
    <Badge variant={isStrong ? 'filled' : 'default'} size="sm" tt="none" fw={500} flex="none">
      {children}
    </Badge>
  )
}

export function LayerBadge({ layer }: { layer: LayerName }): ReactElement {
  const shown = useLayer()
  return <Tag isStrong={layer === shown.name}>{layer === 'user' && shown.user ? 'User' : NAMES[layer]}</Tag>
}

interface OriginProps {
  label: string
  layer: LayerName
  isUnsaved: boolean
  /** Given when this layer has a value of its own. */
  onReset: (() => void) | undefined
}

/** Where a value comes from, and the way back to the inherited one. */
export function Origin({ label, layer, isUnsaved, onReset }: OriginProps): ReactElement {
  return (
    <Group gap={4} wrap="nowrap">
      {isUnsaved ? <Tag isStrong>Unsaved</Tag> : <LayerBadge layer={layer} />}
      {onReset && (
        <Tooltip label="Go back to the inherited value">
          <ActionIcon variant="subtle" color="gray" size="sm" aria-label={`Reset ${label}`} onClick={onReset}>
            <IconArrowBackUp size={16} />
          </ActionIcon>
        </Tooltip>
      )}
    </Group>
  )
}
