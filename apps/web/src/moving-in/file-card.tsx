import { Alert, Button, Checkbox, Group, NativeSelect } from '@mantine/core'
import type { FileKindView, ImportResult } from '@postern/shared'
import { useQuery } from '@tanstack/react-query'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, withQuery } from '../app/requests.ts'
import { Panel } from '../components/page.tsx'
import { Loading } from '../components/states.tsx'
import { UserPicker } from '../settings/user-picker.tsx'
import { ImportReport } from './import-report.tsx'

export function kindOptions(
  kinds: FileKindView[],
): { group: string; items: { value: string; label: string }[] }[] {
  const itemsOf = (isList: boolean): { value: string; label: string }[] =>
    kinds.filter((kind) => kind.isList === isList).map(({ name, title }) => ({ value: name, label: title }))
  return [
    { group: 'Accounts and settings', items: itemsOf(false) },
    { group: 'Lists', items: itemsOf(true) },
  ]
}

/** The server gives each account one turn at a time, and refuses a crowd. */
let lastUpload: Promise<unknown> = Promise.resolve()
function upload(path: string, file: File): Promise<ImportResult> {
  const result = lastUpload.then(() => api<ImportResult>('POST', path, file))
  lastUpload = result.catch(() => {})
  return result
}

interface Props {
  id: string
  file: File
  kinds: FileKindView[]
  onClose(): void
}

export function FileCard({ id, file, kinds, onClose }: Props): ReactElement {
  const [options, setOptions] = useState({ as: '', user: '', replace: false })
  const [done, setDone] = useState<ImportResult>()
  const send = (preview: boolean): Promise<ImportResult> =>
    upload(withQuery('/files', { name: file.name, ...options, preview }), file)
  // Under "api", so that importing one file refreshes the previews of the others.
  const preview = useQuery({
    queryKey: ['api', 'preview', id, options],
    queryFn: () => send(true),
    enabled: !done,
    refetchOnWindowFocus: false,
    gcTime: 0,
  })
  const importing = useChange(() => send(false), { onSuccess: setDone })
  const kind = options.as || preview.data?.kind || ''
  const mayBeUsers =
    kind === 'score' || kinds.some(({ name, isList }) => name === kind && isList) || options.user !== ''
  const close = (
    <Button variant="default" onClick={onClose}>
      {done ? 'Close' : 'Cancel'}
    </Button>
  )

  if (done)
    return (
      <Panel title={file.name} actions={close}>
        <ImportReport result={done} isDone />
      </Panel>
    )
  return (
    <Panel title={file.name}>
      <Group gap="sm">
        <NativeSelect
          aria-label="What the file holds"
          flex="1 1 260px"
          data={[{ value: '', label: 'Choose what it holds', disabled: true }, ...kindOptions(kinds)]}
          value={kind}
          onChange={(event) => setOptions({ ...options, as: event.currentTarget.value })}
        />
        {mayBeUsers && (
          <UserPicker
            label="For everyone, or choose a user"
            onPick={(user) => setOptions({ ...options, user })}
            onClear={() => setOptions({ ...options, user: '' })}
          />
        )}
        <Checkbox
          label="Remove what the file leaves out"
          checked={options.replace}
          onChange={(event) => setOptions({ ...options, replace: event.currentTarget.checked })}
        />
      </Group>
      {preview.isPending && <Loading />}
      {preview.error ? (
        <Alert color="red" title="This cannot be imported yet">
          {preview.error.message}
        </Alert>
      ) : (
        preview.data && <ImportReport result={preview.data} />
      )}
      <Group gap="xs">
        <Button
          disabled={!preview.isSuccess || preview.isFetching}
          loading={importing.isPending}
          onClick={() => importing.mutate()}
        >
          {options.user ? `Import for ${options.user}` : 'Import'}
        </Button>
        {close}
      </Group>
    </Panel>
  )
}
