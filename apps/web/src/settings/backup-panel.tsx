import { Button, Group, Text } from '@mantine/core'
import type { BackupStatus } from '@postern/shared'
import { type ReactElement, useEffect } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { fileSize, longTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'

const POLL_MS = 1000

function whenNext(nextAt: string | null): string {
  if (!nextAt) return 'No backups are scheduled.'
  return new Date(nextAt) > new Date()
    ? `The next is on ${longTime(nextAt)}.`
    : 'The next starts within five minutes.'
}

export function BackupPanel(): ReactElement {
  const status = useGet<BackupStatus>('/backups')
  const start = useChange(() => api('POST', '/backups'))
  const { refetch } = status
  const isUnderWay = status.data?.isUnderWay ?? false
  useEffect(() => {
    const timer = isUnderWay ? setInterval(refetch, POLL_MS) : undefined
    return () => clearInterval(timer)
  }, [isUnderWay, refetch])
  return (
    <Panel title="Latest backups">
      <Loaded query={status}>
        {({ nextAt, runs }) => (
          <>
            <Group justify="space-between">
              <Text size="sm">{whenNext(nextAt)}</Text>
              <Button
                variant="default"
                loading={start.isPending || isUnderWay}
                onClick={() => start.mutate()}
              >
                Back up now
              </Button>
            </Group>
            <DataTable
              label="Latest backups"
              rows={runs}
              keyOf={(run) => run.startedAt}
              empty="None yet. Switch on the schedule, or make one now."
              columns={{
                Started: (run) => longTime(run.startedAt),
                Result: (run) => (run.error ? `Failed: ${run.error}` : fileSize(run.bytes)),
                File: (run) => (
                  <Text size="sm" style={{ overflowWrap: 'anywhere' }}>
                    {run.error ? `None, on ${run.node}` : `${run.node}:${run.path}`}
                  </Text>
                ),
              }}
            />
          </>
        )}
      </Loaded>
    </Panel>
  )
}
