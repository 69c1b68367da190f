import { Group, Stack, Text, Textarea, TextInput } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import type { RuleResult } from '@postern/shared'
import { IconCircleCheck, IconCircleDashed } from '@tabler/icons-react'
import { useQuery } from '@tanstack/react-query'
import { type ReactElement, useState } from 'react'
import { api } from '../../app/api.ts'
import { type Branch, FIELDS, isComplete, testsIn, toCondition } from './conditions.ts'

const SAMPLE = 'From: Kim <kim@example.net>\nSubject: Hello\n\nThe text of the message.'
const ENVELOPE = ['sender', 'recipient', 'client', 'helo']
const RESULTS: Record<RuleResult['result'], string> = {
  matches: 'The rule matches this message.',
  'does-not-match': 'The rule does not match this message.',
  'too-slow': 'A pattern takes too long on this message, so the rule would be skipped. Make it simpler.',
}

export function TryBox({ branch }: { branch: Branch }): ReactElement {
  const [sample, setSample] = useState<Record<string, string>>({ message: SAMPLE })
  const [trial] = useDebouncedValue(
    isComplete(branch) ? JSON.stringify({ ...sample, when: toCondition(branch) }) : '',
    300,
  )
  const { data, error } = useQuery({
    queryKey: ['rule-trial', trial],
    queryFn: () => api<RuleResult>('POST', '/rules/try', JSON.parse(trial)),
    enabled: trial !== '',
    gcTime: 0,
  })
  const used = ENVELOPE.filter((name) => testsIn(branch).some(({ field }) => field === name))
  const waiting = trial === '' ? 'Fill in the conditions to see whether they match.' : 'Trying…'
  return (
    <Stack gap="xs">
      <Textarea
        label="Try it"
        description="Change this sample, or paste a message’s source."
        autosize
        minRows={4}
        maxRows={8}
        styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
        value={sample.message}
        onChange={(event) => setSample({ ...sample, message: event.currentTarget.value })}
      />
      {used.map((name) => (
        <TextInput
          key={name}
          label={`The sample’s ${FIELDS[name]}`}
          value={sample[name] ?? ''}
          onChange={(event) => setSample({ ...sample, [name]: event.currentTarget.value })}
        />
      ))}
      <Group gap={6} wrap="nowrap" role="status">
        {data?.result === 'matches' ? (
          <IconCircleCheck size={18} color="var(--mantine-color-teal-7)" />
        ) : (
          <IconCircleDashed size={18} />
        )}
        <Text size="sm" fw={600} flex={1}>
          {error?.message ?? (data ? RESULTS[data.result] : waiting)}
        </Text>
      </Group>
    </Stack>
  )
}
