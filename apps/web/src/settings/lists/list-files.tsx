import { Button, Checkbox, FileInput } from '@mantine/core'
import { modals } from '@mantine/modals'
import { IconDownload, IconUpload } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { api } from '../../app/api.ts'
import { withQuery } from '../../app/requests.ts'
import { type Fields, Form } from '../../components/dialogs.tsx'
import type { ListProps } from '../panels.ts'

function ImportForm({ path, example }: { path: string; example: string }): ReactElement {
  const [file, setFile] = useState<File | null>(null)
  async function send(fields: Fields): Promise<{ summary: string }> {
    if (!file) throw new Error('Choose a file first.')
    return api('POST', withQuery(`${path}/file`, { name: file.name, replace: fields.isOn('replace') }), file)
  }
  return (
    <Form
      submitLabel="Import"
      send={send}
      done={({ summary }) => `Imported ${summary}`}
      onSuccess={() => modals.closeAll()}
    >
      <FileInput
        label="File"
        description={`A text file with one entry a line, such as ${example}`}
        placeholder="Choose a file"
        value={file}
        onChange={setFile}
      />
      <Checkbox name="replace" label="Replace the entries that were set here" />
    </Form>
  )
}

export function ListFiles({ path, list, isLocked }: ListProps & { path: string }): ReactElement {
  const openImport = (): unknown =>
    modals.open({
      title: `Import ${list.title}`,
      children: <ImportForm path={path} example={list.example} />,
    })
  return (
    <>
      {!isLocked && (
        <Button variant="default" size="xs" leftSection={<IconUpload size={14} />} onClick={openImport}>
          Import
        </Button>
      )}
      {!list.isSecret && (
        <Button
          variant="default"
          size="xs"
          leftSection={<IconDownload size={14} />}
          component="a"
          href={`/api/v1${path}/file`}
          download
          title="The entries that were set here"
        >
          Export
        </Button>
      )}
    </>
  )
}
