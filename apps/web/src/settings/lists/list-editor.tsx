import { Button, Checkbox, Group, Text, Textarea, TextInput } from '@mantine/core'
import type { Draft, ListEntryView } from '@postern/shared'
import { IconArrowBackUp, IconPencil, IconTrash } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { api } from '../../app/api.ts'
import { openForm } from '../../components/dialogs.tsx'
import { Panel } from '../../components/page.tsx'
import { useLayer, useSave } from '../layer.ts'
import { LayerBadge } from '../layer-badge.tsx'
import type { ListProps } from '../panels.ts'
import { WhatIfButton } from '../what-if/what-if-button.tsx'
import { EntryAction } from './entry-action.tsx'
import { EntryBrowser } from './entry-browser.tsx'
import { ListFiles } from './list-files.tsx'
import { MatchBox } from './match-box.tsx'

const lineOf = ({ key, value }: ListEntryView): string => `${key.replace(/^#/, '\\#')}${value && `=${value}`}`

function AddBox({ list }: Pick<ListProps, 'list'>): ReactElement {
  const [text, setText] = useState('')
  const save = useSave(() => setText(''), true)
  const draft: Draft = { lists: { [list.name]: { add: text.split('\n') } } }
  const isEmpty = text.trim() === ''
  return (
    <div>
      <Group gap="xs" align="end">
        <Textarea
          label={`Add to ${list.title}`}
          description={`Type one, or paste many, one a line. For example: ${list.example}`}
          autosize
          maxRows={8}
          flex="1 1 300px"
          value={text}
          error={save.isError}
          onChange={(event) => {
            setText(event.currentTarget.value)
            save.reset()
          }}
          onKeyDown={(event) => {
            if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return
            event.preventDefault()
            if (!isEmpty) save.mutate(draft)
          }}
        />
        <WhatIfButton draft={draft} disabled={isEmpty} onSaved={() => setText('')} />
        <Button disabled={isEmpty} loading={save.isPending} onClick={() => save.mutate(draft)}>
          Add
        </Button>
      </Group>
      {save.error && (
        <Text role="alert" size="sm" fw={600} mt={4}>
          Nothing was added. {save.error.message}
        </Text>
      )}
    </div>
  )
}

function EntryActions({ list, entry }: Pick<ListProps, 'list'> & { entry: ListEntryView }): ReactElement {
  const layer = useLayer()
  const save = useSave()
  const { key, isRemoved, overrides } = entry
  const edit = (): void =>
    openForm('Change the entry', {
      submitLabel: 'Save',
      done: 'Saved',
      send: (fields) =>
        api('PATCH', layer.api, { lists: { [list.name]: { remove: [key], add: [fields.text('entry')] } } }),
      children: (
        <TextInput
          name="entry"
          label="Entry"
          description={`For example: ${list.example}`}
          defaultValue={lineOf(entry)}
          required
          data-autofocus
        />
      ),
    })
  const act = (verb: 'remove' | 'restore') => (): void =>
    save.mutate({ lists: { [list.name]: { [verb]: [key] } } })
  return (
    <Group gap={0} wrap="nowrap">
      {(isRemoved || overrides) && (
        <EntryAction verb="Restore" name={key} icon={IconArrowBackUp} onClick={act('restore')} />
      )}
      {!isRemoved && <EntryAction verb="Change" name={key} icon={IconPencil} onClick={edit} />}
      {!isRemoved && <EntryAction verb="Remove" name={key} icon={IconTrash} onClick={act('remove')} />}
    </Group>
  )
}

export function ListEditor({ list, isLocked }: ListProps): ReactElement {
  const path = `${useLayer().api}/lists/${list.name}`
  const [chosen, setChosen] = useState<string[]>([])
  const remove = useSave(() => setChosen([]))
  const removal: Draft = { lists: { [list.name]: { remove: chosen } } }
  const toggle = (key: string): void =>
    setChosen(chosen.includes(key) ? chosen.filter((each) => each !== key) : [...chosen, key])
  return (
    <Panel
      title={list.title}
      intro={list.help}
      actions={<ListFiles path={path} list={list} isLocked={isLocked} />}
    >
      {!isLocked && <AddBox list={list} />}
      {list.isSecret ? (
        <Text size="sm" c="dimmed">
          This list is never displayed. Check an entry below to see whether it is listed, or to remove it.
        </Text>
      ) : (
        <EntryBrowser
          path={path}
          title={list.title}
          empty={
            isLocked
              ? 'The list is empty.'
              : 'The list is empty. Add the first entry above, or import a file.'
          }
        >
          {(entry) => (
            <>
              {!isLocked && (
                <Checkbox
                  size="xs"
                  aria-label={`Select ${entry.key}`}
                  disabled={entry.isRemoved || entry.isBinding}
                  checked={chosen.includes(entry.key)}
                  onChange={() => toggle(entry.key)}
                />
              )}
              <Text size="sm" flex={1} miw={0} td={entry.isRemoved ? 'line-through' : 'none'}>
                {entry.key}
                <Text span inherit c="dimmed">
                  {entry.value && ` = ${entry.value}`}
                </Text>
              </Text>
              <LayerBadge layer={entry.layer} />
              {!isLocked && !entry.isBinding && chosen.length === 0 && (
                <EntryActions list={list} entry={entry} />
              )}
            </>
          )}
        </EntryBrowser>
      )}
      {chosen.length > 0 && (
        <Group gap="xs" role="group" aria-label="Selected entries">
          <Button color="red.9" loading={remove.isPending} onClick={() => remove.mutate(removal)}>
            Remove {chosen.length}
          </Button>
          <WhatIfButton draft={removal} onSaved={() => setChosen([])} />
          <Button variant="default" onClick={() => setChosen([])}>
            Cancel
          </Button>
        </Group>
      )}
      <MatchBox path={path} list={list} isLocked={isLocked} />
    </Panel>
  )
}
