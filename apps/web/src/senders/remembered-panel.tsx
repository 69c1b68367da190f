import { Button, Group } from '@mantine/core'
import type { Remembered } from '@postern/shared'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { useChange, usePages, withQuery } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { DataTable } from '../components/data-table.tsx'
import { confirm } from '../components/dialogs.tsx'
import { longTime } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { UrlSearch } from '../components/url-search.tsx'

interface Props {
  path: string
  title: string
  intro: string
  /** The heading of the keys. */
  subject: string
  columns: Record<string, (row: Remembered) => ReactNode>
  empty: string
  mayBlock?: boolean
}

export const countOf = ({ count }: Remembered): string => Math.round(count).toLocaleString()

export function RememberedSearch(): ReactElement {
  return (
    <Group>
      <UrlSearch label="Search by address or domain" />
    </Group>
  )
}

/** One kind of what Postern remembers, narrowed by the `search` in the URL. */
export function RememberedPanel({
  path,
  title,
  intro,
  subject,
  columns,
  empty,
  mayBlock,
}: Props): ReactElement {
  const block = useChange((key: string) => api('POST', `${path}/block`, { key }), {
    done: (_, key) => `${key} is in Spammers.`,
  })
  const [{ search }] = useUrlState()
  const remembered = usePages<Remembered>(path, { search, limit: 50 })
  const forget = useChange((key: string | undefined) => api('DELETE', withQuery(path, { key })), {
    done: 'Forgotten.',
  })
  const forgetAll = (
    <Button
      variant="default"
      size="xs"
      onClick={() =>
        confirm(`${title}: forget all?`, 'Postern starts again from the next message.', 'Forget all', () =>
          forget.mutate(undefined),
        )
      }
    >
      Forget all…
    </Button>
  )
  return (
    <Panel title={title} intro={intro} actions={!search && Boolean(remembered.data?.length) && forgetAll}>
      <Loaded query={remembered}>
        {(rows) => (
          <DataTable
            label={title}
            rows={rows}
            keyOf={(row) => row.key}
            columns={{
              [subject]: (row) => row.key,
              ...columns,
              'Last seen': (row) => longTime(row.lastAt),
              Expires: (row) => longTime(row.expiresAt),
            }}
            actions={({ key }) => (
              <>
                {mayBlock && (
                  <Button
                    variant="default"
                    size="xs"
                    aria-label={`Block ${key}`}
                    onClick={() =>
                      confirm(
                        `Block ${key}?`,
                        'Its mail will be jailed for everyone who does not have it as a friend.',
                        'Block',
                        () => block.mutate(key),
                      )
                    }
                  >
                    Block…
                  </Button>
                )}
                <Button
                  variant="default"
                  size="xs"
                  aria-label={`Forget ${key}`}
                  onClick={() => forget.mutate(key)}
                >
                  Forget
                </Button>
              </>
            )}
            empty={search ? 'Nothing here matches. Try part of the address.' : empty}
          />
        )}
      </Loaded>
      <ShowMore query={remembered} />
    </Panel>
  )
}
