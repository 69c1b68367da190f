import { Anchor, Button, FileButton, Group, NativeSelect, Paper, Stack, Text } from '@mantine/core'
import type { FileKindView } from '@postern/shared'
import { IconDownload, IconUpload } from '@tabler/icons-react'
import { Link } from '@tanstack/react-router'
import { type ReactElement, useRef, useState } from 'react'
import { useGet } from '../app/requests.ts'
import { Loaded } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { FileCard, kindOptions } from './file-card.tsx'

function Imports({ kinds }: { kinds: FileKindView[] }): ReactElement {
  const [files, setFiles] = useState<{ id: string; file: File }[]>([])
  const resetChooser = useRef<() => void>(null)
  function add(added: File[]): void {
    setFiles([...files, ...added.map((file, index) => ({ id: `${Date.now()} ${index}`, file }))])
    // So that a mended file can be chosen again.
    resetChooser.current?.()
  }
  return (
    <>
      <Paper
        withBorder
        p="xl"
        bg="var(--postern-sunken)"
        style={{ borderStyle: 'dashed' }}
        onDragOver={(event) => event.preventDefault()}
        onDrop={(event) => {
          event.preventDefault()
          add([...event.dataTransfer.files])
        }}
      >
        <Stack align="center" gap="xs" ta="center">
          <FileButton
            multiple
            resetRef={resetChooser}
            onChange={add}
            inputProps={{ 'aria-label': 'Files to import' }}
          >
            {(props) => (
              <Button {...props} leftSection={<IconUpload size={16} />}>
                Choose files
              </Button>
            )}
          </FileButton>
          <Text size="sm" c="dimmed" maw={620}>
            Or drop them here: accounts as CSV or accounts.conf, the other .conf files, .MASTER and .INI
            files, and lists such as .nobounce. A spreadsheet needs a column Email, and may have Type and
            Aliases. Start with the accounts.
          </Text>
        </Stack>
      </Paper>
      {files.map(({ id, file }) => (
        <FileCard
          key={id}
          id={id}
          file={file}
          kinds={kinds}
          onClose={() => setFiles(files.filter((each) => each.id !== id))}
        />
      ))}
    </>
  )
}

function Exports({ kinds }: { kinds: FileKindView[] }): ReactElement {
  const [kind, setKind] = useState('accounts')
  return (
    <Panel title="Export" intro="The same files, as Postern has them now, without comments or secrets.">
      <Group gap="xs">
        <NativeSelect
          aria-label="What to export"
          flex="0 1 340px"
          data={kindOptions(kinds.filter(({ isExportable }) => isExportable))}
          value={kind}
          onChange={(event) => setKind(event.currentTarget.value)}
        />
        <Button
          variant="default"
          leftSection={<IconDownload size={16} />}
          component="a"
          href={`/api/v1/files/${kind}`}
          download
        >
          Download
        </Button>
      </Group>
    </Panel>
  )
}

export function MovingInPage(): ReactElement {
  const files = useGet<{ kinds: FileKindView[] }>('/files')
  const intro = (
    <>
      Bring accounts, lists and settings from a spreadsheet or an older filter. You see what each file would
      change before it does. With no list of accounts at hand, use{' '}
      <Anchor component={Link} to="/organisation/settings/newaccounts" inherit underline="always">
        learning mode
      </Anchor>
      .
    </>
  )
  return (
    <Page title="Moving in" intro={intro}>
      <Loaded query={files}>
        {({ kinds }) => (
          <>
            <Imports kinds={kinds} />
            <Exports kinds={kinds} />
          </>
        )}
      </Loaded>
    </Page>
  )
}
