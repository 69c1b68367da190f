import { Code, SimpleGrid, Stack, Text } from '@mantine/core'
import type { ImportResult } from '@postern/shared'
import type { ReactElement, ReactNode } from 'react'
import { DataTable } from '../components/data-table.tsx'

function Heading({ title, shown, count }: { title: string; shown: number; count: number }): ReactElement {
  return (
    <Text size="sm" fw={600} mb={4}>
      {title}: {count.toLocaleString()}
      {shown < count && `, of which the first ${shown} are shown`}
    </Text>
  )
}

function Lines({ title, lines, count }: { title: string; lines: string[]; count: number }): ReactNode {
  if (count === 0) return null
  return (
    <div>
      <Heading title={title} shown={lines.length} count={count} />
      <Code block tabIndex={0} mah={220}>
        {lines.join('\n')}
      </Code>
    </div>
  )
}

export function ImportReport({ result, isDone }: { result: ImportResult; isDone?: boolean }): ReactElement {
  const { summary, added, removed, ignored, counts } = result
  return (
    <Stack gap="sm">
      <Text size="sm" role="status">
        <b>{isDone ? 'Imported' : 'Preview'}:</b> {summary}.{!isDone && ' Nothing has changed yet.'}
      </Text>
      {counts.added + counts.removed > 0 && (
        <SimpleGrid cols={{ base: 1, sm: counts.added > 0 && counts.removed > 0 ? 2 : 1 }}>
          <Lines title="New or changed" lines={added} count={counts.added} />
          <Lines title="Replaced or removed" lines={removed} count={counts.removed} />
        </SimpleGrid>
      )}
      {counts.ignored > 0 && (
        <div>
          <Heading title="Ignored" shown={ignored.length} count={counts.ignored} />
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it must scroll by keyboard. */}
          <div tabIndex={0} style={{ maxHeight: 320, overflowY: 'auto' }}>
            <DataTable
              label="What was ignored"
              rows={ignored}
              keyOf={({ place, text }) => `${place} ${text}`}
              empty=""
              columns={{
                What: ({ text }) => text,
                Where: ({ place }) => place.replace(/^.*, line/, 'Line'),
                Why: ({ why }) => why,
              }}
            />
          </div>
        </div>
      )}
    </Stack>
  )
}
