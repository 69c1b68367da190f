import { Button, Group, Menu, NativeSelect, Text, TextInput } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import { ACCESS_ACTIONS, type AccessList, type AccessMatch, type AccessRuleInput } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm, openForm } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { RowMenu } from '../components/row-menu.tsx'
import { useProfile } from '../organisation/profile.ts'
import { Status } from '../organisation/status.tsx'

const ACTIONS = {
  analyze: { title: 'Analyse', tone: 'plain', help: 'Accept its mail for your domains, and check it.' },
  relay: {
    title: 'Relay',
    tone: 'good',
    help: 'Also let it send to anyone, unchecked, in the organisation’s name.',
  },
  reject: { title: 'Reject', tone: 'bad', help: 'Refuse the connection.' },
} as const

const actionNamed = (name: string): AccessRuleInput['action'] =>
  ACCESS_ACTIONS.find((action) => action === name) ?? 'analyze'

function RuleFields({ rule }: { rule: AccessRuleInput | undefined }): ReactElement {
  const [action, setAction] = useState(rule?.action ?? 'reject')
  const runsOthers = useProfile()?.runsOthers
  return (
    <>
      <TextInput
        name="range"
        label="Address or range"
        placeholder="192.0.2.0/24"
        defaultValue={rule?.range}
        required
        data-autofocus
      />
      <NativeSelect
        name="action"
        label="Action"
        description={ACTIONS[action].help}
        inputWrapperOrder={['label', 'input', 'description']}
        data={ACCESS_ACTIONS.map((value) => ({ value, label: ACTIONS[value].title }))}
        value={action}
        onChange={(event) => setAction(actionNamed(event.currentTarget.value))}
      />
      {runsOthers && action === 'relay' && (
        <TextInput
          name="tenant"
          label="Organisation"
          description="Its short name."
          defaultValue={rule?.tenant}
          required
        />
      )}
    </>
  )
}

function openRuleForm({ rules, version }: AccessList, place = rules.length): void {
  const old = rules[place]
  openForm(old ? 'Edit a rule' : 'Add a rule', {
    submitLabel: old ? 'Save' : 'Add',
    send(fields) {
      const rule = {
        action: actionNamed(fields.text('action')),
        range: fields.text('range'),
        tenant: fields.text('tenant') || old?.tenant,
      }
      return api('PUT', '/access-list', {
        version,
        rules: [...rules.slice(0, place), rule, ...rules.slice(place + 1)],
      })
    },
    children: <RuleFields rule={old} />,
  })
}

function RuleActions({ list, place }: { list: AccessList; place: number }): ReactElement {
  const save = useChange((rules: AccessRuleInput[]) =>
    api('PUT', '/access-list', { version: list.version, rules }),
  )
  const own = list.rules.slice(place, place + 1)
  const others = list.rules.filter((_, index) => index !== place)
  const moveTo = (index: number) => () =>
    save.mutate([...others.slice(0, index), ...own, ...others.slice(index)])
  const range = own[0]?.range ?? ''
  return (
    <>
      <Button variant="default" size="xs" onClick={() => openRuleForm(list, place)}>
        Edit
      </Button>
      <RowMenu name={range}>
        <Menu.Item disabled={place === 0} onClick={moveTo(0)}>
          Move to the top
        </Menu.Item>
        <Menu.Item disabled={place === 0} onClick={moveTo(place - 1)}>
          Move up
        </Menu.Item>
        <Menu.Item disabled={place === others.length} onClick={moveTo(place + 1)}>
          Move down
        </Menu.Item>
        <Menu.Item
          onClick={() =>
            confirm(
              `Remove the rule for ${range}?`,
              'The next rule that matches will decide.',
              'Remove',
              () => save.mutate(others),
            )
          }
        >
          Remove…
        </Menu.Item>
      </RowMenu>
    </>
  )
}

function AddressCheck(): ReactElement {
  const [typed, setTyped] = useState('')
  const [address] = useDebouncedValue(typed.trim(), 300)
  const { data, error } = useGet<AccessMatch>('/access-list/match', { address }, { enabled: address !== '' })
  const verdict =
    data &&
    `${ACTIONS[actionNamed(data.action)].title}, ${data.range ? `by the rule for ${data.range}` : 'since no rule matches'}.`
  return (
    <Group align="end">
      <TextInput
        label="Try an IP address"
        value={typed}
        onChange={(event) => setTyped(event.currentTarget.value)}
      />
      <Text size="sm" pb={8} role="status">
        {verdict ?? error?.message}
      </Text>
    </Group>
  )
}

export function AccessRules(): ReactElement {
  const list = useGet<AccessList>('/access-list')
  const runsOthers = useProfile()?.runsOthers
  return (
    <Loaded query={list}>
      {(loaded) => (
        <Panel
          title="Rules"
          intro="The first rule that matches a client decides. Everyone else is analysed, loopback included."
          actions={<Button onClick={() => openRuleForm(loaded)}>Add rule</Button>}
        >
          <DataTable<AccessList['rules'][number] & { place: number }>
            label="Rules"
            rows={loaded.rules.map((rule, place) => ({ ...rule, place }))}
            keyOf={({ place, range }) => `${place} ${range}`}
            columns={{
              Range: (rule) => rule.range,
              Action: ({ action }) => <Status tone={ACTIONS[action].tone}>{ACTIONS[action].title}</Status>,
              ...(runsOthers && { Organisation: (rule) => (rule.action === 'relay' ? rule.tenant : '') }),
              Note: ({ isHidden }) => (isHidden ? 'Never applies: an earlier rule covers it.' : ''),
            }}
            actions={({ place }) => <RuleActions list={loaded} place={place} />}
            empty="There are no rules, so nobody may relay. Add one for your mail server if it sends through Postern."
          />
          <AddressCheck />
        </Panel>
      )}
    </Loaded>
  )
}
