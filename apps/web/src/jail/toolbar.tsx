import { ActionIcon, FileButton, Group, NativeSelect, SegmentedControl, Stack, Title } from '@mantine/core'
import type { SharedJails } from '@postern/shared'
import { IconFileUpload, IconKeyboard } from '@tabler/icons-react'
import type { ReactElement, ReactNode } from 'react'
import { useGet } from '../app/requests.ts'
import { useSession } from '../login/session.ts'
import { openFile } from './file-drop.tsx'
import { SearchBox } from './search-box.tsx'
import { showShortcuts } from './shortcuts.tsx'
import type { JailView } from './view.ts'
import { ViewOptions } from './view-options.tsx'

const VIEWS = [
  { value: 'review', label: 'Most likely good' },
  { value: 'all', label: 'All' },
  { value: 'bin', label: 'Bin' },
]

function WhoseMail({ jail: { url, change } }: { jail: JailView }): ReactNode {
  const isMaster = useSession().data?.rights.runTenant
  const shared = useGet<SharedJails>('/shares').data?.withMe ?? []
  const accounts = [...new Set([...shared, url.account ?? []].flat())]
  if (!isMaster && accounts.length === 0) return null
  const choices = [
    { value: '', label: 'My mail' },
    { value: 'tenant', label: isMaster ? 'Everyone’s' : 'Mine and shared' },
    ...accounts,
  ]
  return (
    <NativeSelect
      size="xs"
      maw={170}
      aria-label="Whose mail"
      data={choices}
      value={url.account ?? url.scope ?? ''}
      onChange={({ currentTarget: { value } }) =>
        change(
          value === 'tenant' ? { scope: value, account: undefined } : { scope: undefined, account: value },
        )
      }
    />
  )
}

export function Toolbar({ jail }: { jail: JailView }): ReactElement {
  return (
    <Stack gap="xs" px="md" py="sm">
      <Group gap={4} wrap="nowrap">
        <Title order={1} size="h4" flex={1} textWrap="nowrap">
          Mail Jail
        </Title>
        <WhoseMail jail={jail} />
        <FileButton
          onChange={(file) => file && openFile(file)}
          accept=".eml,.msg,message/rfc822"
          inputProps={{ value: '' }}
        >
          {(props) => (
            <ActionIcon
              {...props}
              variant="subtle"
              color="gray"
              aria-label="Open a message file"
              title="Open an .eml or .msg file, or drop one here"
            >
              <IconFileUpload size={18} />
            </ActionIcon>
          )}
        </FileButton>
        <ActionIcon
          variant="subtle"
          color="gray"
          visibleFrom="sm"
          aria-label="Keyboard shortcuts"
          title="Keyboard shortcuts"
          onClick={showShortcuts}
        >
          <IconKeyboard size={18} />
        </ActionIcon>
      </Group>
      <Group gap="xs" align="start">
        <Group gap="xs" wrap="nowrap" align="start" flex="99 1 290px">
          <SearchBox jail={jail} />
          <ViewOptions jail={jail} />
        </Group>
        <SegmentedControl
          flex="1 1 260px"
          aria-label="View"
          data={VIEWS}
          value={jail.view}
          onChange={(view) =>
            jail.change({ view: view === 'review' ? undefined : view, sort: undefined, order: undefined })
          }
        />
      </Group>
    </Stack>
  )
}
