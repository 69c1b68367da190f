import { Button } from '@mantine/core'
import { IconCircleCheck, IconSearch, IconTrash } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { Notice } from '../components/states.tsx'
import { FILTERS, type JailView } from './view.ts'
import { NO_FILTERS } from './view-options.tsx'

export function EmptyJail({ jail: { url, view, change } }: { jail: JailView }): ReactElement {
  const showAll = (
    <Button variant="default" onClick={() => change({ ...NO_FILTERS, q: undefined, view: 'all' })}>
      Show all mail
    </Button>
  )
  if (url.q || FILTERS.some((name) => url[name]))
    return (
      <Notice icon={<IconSearch />} title="Nothing matches" action={showAll}>
        Try fewer words, or a star for the start of one, as in ship*. If a message is not here, Postern is not
        holding it.
      </Notice>
    )
  if (view === 'bin')
    return (
      <Notice icon={<IconTrash />} title="The bin is empty">
        Deleted messages wait here for up to 7 days.
      </Notice>
    )
  return (
    <Notice
      icon={<IconCircleCheck />}
      title={view === 'review' ? 'Nothing to review' : 'Nothing is held'}
      action={view === 'review' && showAll}
    >
      When Postern holds a message, it appears here with the reason.
    </Notice>
  )
}
