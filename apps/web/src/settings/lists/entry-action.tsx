import { ActionIcon, Tooltip } from '@mantine/core'
import type { TablerIcon } from '@tabler/icons-react'
import type { ReactElement } from 'react'

interface Props {
  verb: string
  name: string
  icon: TablerIcon
  onClick(): void
}

export function EntryAction({ verb, name, icon: Icon, onClick }: Props): ReactElement {
  return (
    <Tooltip label={verb}>
      <ActionIcon variant="subtle" color="gray" aria-label={`${verb} ${name}`} onClick={onClick}>
        <Icon size={16} />
      </ActionIcon>
    </Tooltip>
  )
}
