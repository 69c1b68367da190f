import { Button, Group, NativeSelect, Paper, Stack, TextInput } from '@mantine/core'
import { IconPlus, IconX } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { EntryAction } from '../lists/entry-action.tsx'
import { type Branch, FIELDS, MODES, NEW_TEST, type Node, operatorsOf, type Test } from './conditions.ts'

const DEEPEST = 4

interface WordingProps {
  label: string
  wordings: Record<string, [string, string]>
  name: string
  isNegated: boolean
  onChange(name: string, isNegated: boolean): void
}

function WordingSelect({ label, wordings, name, isNegated, onChange }: WordingProps): ReactElement {
  const options = Object.entries(wordings).flatMap(([value, [plain, opposite]]) => [
    { value, label: plain },
    { value: `!${value}`, label: opposite },
  ])
  return (
    <NativeSelect
      aria-label={label}
      data={options}
      value={isNegated ? `!${name}` : name}
      onChange={({ currentTarget: { value } }) => onChange(value.replace('!', ''), value.startsWith('!'))}
    />
  )
}

function TestBuilder({ test, onChange }: { test: Test; onChange(test: Test): void }): ReactElement {
  function changeField(field: string): void {
    const operators = Object.keys(operatorsOf(field))
    onChange({
      ...test,
      field,
      operator: operators.includes(test.operator) ? test.operator : (operators[0] ?? ''),
    })
  }
  return (
    <Group gap="xs">
      <NativeSelect
        aria-label="Part of the message"
        data={Object.entries(FIELDS).map(([value, label]) => ({ value, label }))}
        value={test.field}
        onChange={(event) => changeField(event.currentTarget.value)}
      />
      {test.field === 'header' && (
        <TextInput
          aria-label="Header name"
          placeholder="Any header"
          w={120}
          value={test.name}
          onChange={(event) => onChange({ ...test, name: event.currentTarget.value })}
        />
      )}
      <WordingSelect
        label="Comparison"
        wordings={operatorsOf(test.field)}
        name={test.operator}
        isNegated={test.isNegated}
        onChange={(operator, isNegated) => onChange({ ...test, operator, isNegated })}
      />
      <TextInput
        aria-label="Value"
        placeholder={test.field === 'size' ? 'Bytes' : 'Text'}
        type={test.field === 'size' ? 'number' : 'text'}
        flex="1 1 140px"
        value={test.text}
        onChange={(event) => onChange({ ...test, text: event.currentTarget.value })}
      />
    </Group>
  )
}

interface Props {
  branch: Branch
  onChange(branch: Branch): void
  depth?: number
}

export function ConditionBuilder({ branch, onChange, depth = 1 }: Props): ReactElement {
  const { members } = branch
  const setMembers = (changed: Node[]): void => onChange({ ...branch, members: changed })
  const adder = (label: string, node: Node): ReactElement => (
    <Button
      variant="default"
      size="xs"
      leftSection={<IconPlus size={14} />}
      onClick={() => setMembers([...members, node])}
    >
      {label}
    </Button>
  )
  return (
    <Paper withBorder p="sm" bg={depth % 2 === 1 ? 'var(--postern-sunken)' : 'var(--mantine-color-body)'}>
      <Stack gap="sm">
        <Group>
          <WordingSelect
            label="Which conditions must hold"
            wordings={MODES}
            name={branch.mode}
            isNegated={branch.isNegated}
            onChange={(mode, isNegated) =>
              onChange({ ...branch, mode: mode === 'any' ? 'any' : 'all', isNegated })
            }
          />
        </Group>
        {members.map((member, index) => {
          const change = (changed: Node): void => setMembers(members.with(index, changed))
          return (
            <Group
              key={index}
              gap={4}
              wrap="nowrap"
              align="start"
              role="group"
              aria-label={`Condition ${index + 1}`}
            >
              <div style={{ flex: 1, minWidth: 0 }}>
                {'members' in member ? (
                  <ConditionBuilder branch={member} onChange={change} depth={depth + 1} />
                ) : (
                  <TestBuilder test={member} onChange={change} />
                )}
              </div>
              {members.length > 1 && (
                <EntryAction
                  verb="Remove"
                  name={`condition ${index + 1}`}
                  icon={IconX}
                  onClick={() => setMembers(members.toSpliced(index, 1))}
                />
              )}
            </Group>
          )
        })}
        <Group gap="xs">
          {adder('Condition', NEW_TEST)}
          {depth < DEEPEST && adder('Group', { isNegated: false, mode: 'any', members: [NEW_TEST] })}
        </Group>
      </Stack>
    </Paper>
  )
}
