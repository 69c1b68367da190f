import { Button, Group, Switch, Text } from '@mantine/core'
import { modals } from '@mantine/modals'
import type { ListEntryView } from '@postern/shared'
import { IconCopy, IconPencil, IconPlus, IconTrash } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { confirm } from '../../components/dialogs.tsx'
import { Panel } from '../../components/page.tsx'
import { useLayer, useSave } from '../layer.ts'
import { LayerBadge, Tag } from '../layer-badge.tsx'
import { EntryAction } from '../lists/entry-action.tsx'
import { EntryBrowser } from '../lists/entry-browser.tsx'
import { ListFiles } from '../lists/list-files.tsx'
import type { ListProps } from '../panels.ts'
import { describeRule, type Rule } from './conditions.ts'
import { RuleForm, type RuleStart } from './rule-form.tsx'

function openRule(title: string, start: RuleStart): void {
  modals.open({
    title,
    size: 'xl',
    closeOnClickOutside: false,
    children: <RuleForm start={start} onDone={() => modals.closeAll()} />,
  })
}

function RuleRow({ entry, isLocked }: { entry: ListEntryView; isLocked: boolean }): ReactElement {
  const { key, layer, isRemoved, isBinding } = entry
  const rule: Rule = JSON.parse(entry.value)
  const isOwn = layer === useLayer().name
  const save = useSave()
  const act = (verb: 'remove' | 'restore'): void => save.mutate({ lists: { rules: { [verb]: [key] } } })
  return (
    <>
      <div style={{ flex: 1, minWidth: 0, padding: '4px 0' }}>
        <Group gap={6}>
          <Text size="sm" fw={600}>
            {key}
          </Text>
          <LayerBadge layer={layer} />
          {rule.permanent && <Tag>Permanent</Tag>}
        </Group>
        <Text size="sm" c="dimmed" lineClamp={2}>
          {describeRule(rule)}
        </Text>
      </div>
      <Group gap={2} wrap="nowrap">
        {!isLocked && (
          <EntryAction
            verb="Copy"
            name={key}
            icon={IconCopy}
            onClick={() => openRule('Copy the rule', { name: `${key} copy`, rule })}
          />
        )}
        {isOwn ? (
          <>
            <EntryAction
              verb="Change"
              name={key}
              icon={IconPencil}
              onClick={() => openRule('Change the rule', { name: key, rule, replaces: key })}
            />
            <EntryAction
              verb="Delete"
              name={key}
              icon={IconTrash}
              onClick={() =>
                confirm('Delete the rule?', `“${key}” will be gone for good.`, 'Delete', () => act('remove'))
              }
            />
          </>
        ) : (
          <Switch
            aria-label={`Use ${key}`}
            ml={6}
            checked={!isRemoved}
            disabled={isLocked || isBinding}
            onChange={() => act(isRemoved ? 'restore' : 'remove')}
          />
        )}
      </Group>
    </>
  )
}

export function RulesEditor({ list, isLocked }: ListProps): ReactElement {
  const path = `${useLayer().api}/lists/${list.name}`
  const actions = (
    <>
      <ListFiles path={path} list={list} isLocked={isLocked} />
      {!isLocked && (
        <Button
          size="xs"
          leftSection={<IconPlus size={14} />}
          onClick={() => openRule('New rule', { name: '' })}
        >
          New rule
        </Button>
      )}
    </>
  )
  return (
    <Panel title={list.title} intro={list.help} actions={actions}>
      <EntryBrowser path={path} title={list.title} empty="There are no rules yet.">
        {(entry) => <RuleRow entry={entry} isLocked={isLocked} />}
      </EntryBrowser>
    </Panel>
  )
}
