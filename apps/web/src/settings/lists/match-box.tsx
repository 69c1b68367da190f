import { Button, Group, Stack, Text, TextInput } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import type { ListMatch } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { useGet } from '../../app/requests.ts'
import { useSave } from '../layer.ts'
import { LayerBadge } from '../layer-badge.tsx'
import type { ListProps } from '../panels.ts'

export function MatchBox({ path, list, isLocked }: ListProps & { path: string }): ReactElement {
  const [typed, setTyped] = useState('')
  const [text] = useDebouncedValue(typed.trim(), 250)
  const { data, error } = useGet<ListMatch>(`${path}/match`, { text }, { enabled: text !== '' })
  const save = useSave()
  return (
    <Stack gap={6}>
      <TextInput
        label="Does this match?"
        placeholder={list.example.includes('@') ? 'An address or a domain' : 'Some text'}
        maxLength={2000}
        value={typed}
        onChange={(event) => setTyped(event.currentTarget.value)}
      />
      <Stack gap={4} role="status" aria-label="Matches">
        {error && <Text size="sm">{error.message}</Text>}
        {data?.matches.length === 0 && <Text size="sm">No entry matches it.</Text>}
        {data?.matches.map(({ key, layer }) => (
          <Group key={key} gap="xs">
            <Text size="sm">
              Yes, it matches <b>{key}</b>
            </Text>
            <LayerBadge layer={layer} />
            {list.isSecret && !isLocked && (
              <Button
                variant="default"
                size="compact-xs"
                onClick={() => save.mutate({ lists: { [list.name]: { remove: [key] } } })}
              >
                Remove it
              </Button>
            )}
          </Group>
        ))}
      </Stack>
    </Stack>
  )
}
