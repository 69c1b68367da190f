import {
  Button,
  Checkbox,
  Group,
  Input,
  NativeSelect,
  NumberInput,
  Stack,
  Text,
  TextInput,
} from '@mantine/core'
import type { Draft, ListMatch } from '@postern/shared'
import { asciiJson } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { useGet } from '../../app/requests.ts'
import { useLayer, useSave } from '../layer.ts'
import { WhatIfView } from '../what-if/what-if-view.tsx'
import { ConditionBuilder } from './condition-builder.tsx'
import { isComplete, type Rule, toBranch, toCondition } from './conditions.ts'
import { TryBox } from './try-box.tsx'

const OUTCOMES = [
  { value: '', label: 'Add points' },
  { value: 'allow', label: 'Allow it' },
  { value: 'jail', label: 'Jail it' },
  { value: 'forward', label: 'Forward it' },
  { value: 'drop', label: 'Drop it, for good' },
]

export interface RuleStart {
  name: string
  rule?: Rule
  /** The key of the rule that this one takes the place of. */
  replaces?: string
}

export function RuleForm({ start, onDone }: { start: RuleStart; onDone(): void }): ReactElement {
  const layer = useLayer()
  const [name, setName] = useState(start.name)
  const [branch, setBranch] = useState(toBranch(start.rule?.when))
  const [outcome, setOutcome] = useState({ action: '', points: 100, to: '', permanent: false, ...start.rule })
  const [isTrying, setTrying] = useState(false)
  const save = useSave(onDone, true)

  const key = name.trim().toLowerCase()
  const isNew = key !== '' && key !== start.replaces
  const namesake = useGet<ListMatch>(`${layer.api}/lists/rules/match`, { text: key }, { enabled: isNew })
  const nameFault = /[={}]|^#/.test(key)
    ? 'A name has no = { or }, and does not start with #'
    : isNew && namesake.data?.matches[0] && 'Another rule has this name'
  const { action, points, to, permanent } = outcome
  const mayBePermanent = layer.name !== 'user' && action !== '' && action !== 'allow'
  const rule: Rule = {
    when: toCondition(branch),
    ...(action ? { action } : { points }),
    ...(action === 'forward' && { to }),
    ...(mayBePermanent && permanent && { permanent }),
  }
  const remove = start.replaces ? [start.replaces] : []
  const draft: Draft = { lists: { rules: { remove, add: [`${key}=${asciiJson(JSON.stringify(rule))}`] } } }
  const isReady = key !== '' && !nameFault && !namesake.isLoading && isComplete(branch)

  if (isTrying) return <WhatIfView draft={draft} onSaved={onDone} onBack={() => setTrying(false)} />
  return (
    <Stack>
      <TextInput
        label="Name"
        description="Reports name the rule."
        maxLength={100}
        value={name}
        error={nameFault}
        onChange={(event) => setName(event.currentTarget.value)}
        data-autofocus
      />
      <div>
        <Input.Label labelElement="div">If</Input.Label>
        <ConditionBuilder branch={branch} onChange={setBranch} />
      </div>
      <Group align="end">
        <NativeSelect
          label="Then"
          data={OUTCOMES}
          value={action}
          onChange={(event) => setOutcome({ ...outcome, action: event.currentTarget.value })}
        />
        {action === '' && (
          <NumberInput
            label="Points"
            w={120}
            step={10}
            allowDecimal={false}
            value={points}
            onChange={(value) => setOutcome({ ...outcome, points: value })}
          />
        )}
        {action === 'forward' && (
          <TextInput
            label="To an address in your domains"
            flex="1 1 200px"
            value={to}
            onChange={(event) => setOutcome({ ...outcome, to: event.currentTarget.value })}
          />
        )}
      </Group>
      {mayBePermanent && (
        <Checkbox
          label="Permanent block"
          description="It outranks friends, users cannot switch it off, and only a master can release what it holds."
          checked={permanent}
          onChange={(event) => setOutcome({ ...outcome, permanent: event.currentTarget.checked })}
        />
      )}
      <TryBox branch={branch} />
      {save.error && (
        <Text role="alert" size="sm" fw={600}>
          Not saved. {save.error.message}
        </Text>
      )}
      <Group gap="xs" justify="end">
        <Button variant="default" disabled={!isReady} onClick={() => setTrying(true)}>
          What if?
        </Button>
        <Button disabled={!isReady} loading={save.isPending} onClick={() => save.mutate(draft)}>
          Save rule
        </Button>
      </Group>
    </Stack>
  )
}
