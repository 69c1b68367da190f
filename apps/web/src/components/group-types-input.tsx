import { ActionIcon, Autocomplete, Button, Group, Input, NativeSelect, Stack } from '@mantine/core'
import { ACCOUNT_TYPE_NOTES, AccountType, type GroupTypes } from '@postern/shared'
import { IconPlus, IconX } from '@tabler/icons-react'
import type { ReactElement } from 'react'

const TYPE_CHOICES = ACCOUNT_TYPE_NOTES.map(({ type, title }) => ({ value: `${type}`, label: title }))

interface Props {
  value: GroupTypes
  onChange(value: GroupTypes): void
  description: string
  /** Known groups, offered while typing. */
  suggestions?: string[]
}

/** Maps groups to account types. */
export function GroupTypesInput({ value, onChange, description, suggestions = [] }: Props): ReactElement {
  const change = (at: number, changed: Partial<GroupTypes[number]>): void =>
    onChange(value.map((row, index) => (index === at ? { ...row, ...changed } : row)))
  return (
    <Input.Wrapper label="Groups" labelElement="div" description={description}>
      <Stack gap="xs" mt="xs" align="start">
        {value.map(({ group, type }, at) => (
          <Group key={at} gap="xs" w="100%">
            <Autocomplete
              aria-label={`Group ${at + 1}`}
              placeholder="Group"
              flex="1 1 220px"
              data={suggestions}
              limit={50}
              value={group}
              onChange={(name) => change(at, { group: name })}
            />
            <NativeSelect
              aria-label={`Account type of group ${at + 1}`}
              data={TYPE_CHOICES}
              value={type}
              onChange={(event) => change(at, { type: Number(event.currentTarget.value) })}
            />
            <ActionIcon
              variant="subtle"
              color="gray"
              aria-label={`Remove group ${at + 1}`}
              onClick={() => onChange(value.filter((_, index) => index !== at))}
            >
              <IconX size={16} />
            </ActionIcon>
          </Group>
        ))}
        <Button
          variant="default"
          size="xs"
          leftSection={<IconPlus size={14} />}
          onClick={() => onChange([...value, { group: '', type: AccountType.user }])}
        >
          Add a group
        </Button>
      </Stack>
    </Input.Wrapper>
  )
}
