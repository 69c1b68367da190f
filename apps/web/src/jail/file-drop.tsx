import { Alert, Button, Group, Overlay, Stack, Text } from '@mantine/core'
import { randomId, useWindowEvent } from '@mantine/hooks'
import { modals } from '@mantine/modals'
import type { FileAction, FileResult } from '@postern/shared'
import { useQuery } from '@tanstack/react-query'
import { type ReactElement, type ReactNode, useId, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { Loading } from '../components/states.tsx'
import { useSession } from '../login/session.ts'
import { ACTION_TITLES } from './acting.tsx'
import { Findings } from './report.tsx'

let lastUpload: Promise<unknown> = Promise.resolve()

/** Many files may be dropped together, and the server takes only a few at once. */
function send(file: File, action: FileAction): Promise<FileResult> {
  const result = lastUpload.then(() => api<FileResult>('POST', `/messages/file?action=${action}`, file))
  lastUpload = result.catch(() => {})
  return result
}

function DroppedFile({ file }: { file: File }): ReactElement {
  const { data, error } = useQuery({
    queryKey: ['file', useId()],
    queryFn: () => send(file, 'score'),
    staleTime: Number.POSITIVE_INFINITY,
  })
  const action = useChange((name: FileAction) => send(file, name), { isQuiet: true })
  const hasLists = useSession().data?.rights.changeSettings
  if (!data) return error ? <Alert color="red">{error.message}</Alert> : <Loading />
  const actions = [
    'good',
    'spam',
    ...(hasLists ? (['friend', 'friend-domain', 'spammer', 'spammer-domain'] as const) : []),
  ] as const
  return (
    <Stack gap="sm" style={{ overflowWrap: 'anywhere' }}>
      <div>
        <Text fw={600}>{data.subject || 'No subject'}</Text>
        <Text size="sm">From {data.from}</Text>
      </div>
      <Group gap="xs">
        {actions.map((name) => (
          <Button
            key={name}
            size="xs"
            variant="default"
            loading={action.isPending && action.variables === name}
            onClick={() => action.mutate(name)}
          >
            {ACTION_TITLES[name]}
          </Button>
        ))}
      </Group>
      {(action.data || action.error) && (
        <Alert color={action.error ? 'red' : 'teal'}>{action.error?.message ?? action.data?.note}</Alert>
      )}
      {data.report && <Findings report={data.report} />}
      <Text size="xs" c="dimmed">
        {data.note}
      </Text>
    </Stack>
  )
}

export function openFile(file: File): void {
  modals.open({ title: file.name, size: 'lg', children: <DroppedFile key={randomId()} file={file} /> })
}

/** Takes a message that is dragged from a mail program or a folder onto any part of the page. */
export function FileDrop(): ReactNode {
  const [isOver, setOver] = useState(false)
  useWindowEvent('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return
    event.preventDefault()
    setOver(true)
  })
  useWindowEvent('dragleave', (event) => event.relatedTarget === null && setOver(false))
  useWindowEvent('drop', (event) => {
    const files = [...(event.dataTransfer?.files ?? [])]
    if (files.length > 0) event.preventDefault()
    setOver(false)
    files.forEach(openFile)
  })
  return (
    isOver && (
      <Overlay fixed center blur={2} backgroundOpacity={0.7} style={{ pointerEvents: 'none' }}>
        <Text c="white" size="xl" fw={600}>
          Drop an .eml or .msg file to score it, teach the filter or list its sender
        </Text>
      </Overlay>
    )
  )
}
