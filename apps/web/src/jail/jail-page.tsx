import { IconLock, IconMailOpened } from '@tabler/icons-react'
import { useNavigate, useSearch } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { Mailbox } from '../components/mailbox.tsx'
import { Notice } from '../components/states.tsx'
import { useSession } from '../login/session.ts'
import { MessageList } from './message-list.tsx'
import { MessageViewer } from './message-viewer.tsx'
import type { JailView } from './view.ts'

export function JailPage(): ReactElement {
  const rights = useSession().data?.rights
  const view = useSearch({ strict: false })
  const navigate = useNavigate()
  const change = (next: JailView): void => void navigate({ to: '/', search: { ...view, ...next } })
  const close = (): void => change({ message: undefined })

  if (!rights?.useJail) {
    return (
      <Notice icon={<IconLock />} title="Your account has no Mail Jail view">
        If a message has not arrived, ask your administrator to look for it.
      </Notice>
    )
  }
  const reader = view.message ? (
    <MessageViewer key={view.message} id={view.message} onClose={close} />
  ) : (
    <Notice icon={<IconMailOpened />} title="Choose a message">
      Read it safely as text, see why it was held, and release it if it is good.
    </Notice>
  )
  return (
    <Mailbox
      list={<MessageList view={view} isMaster={rights.runTenant} onChange={change} />}
      reader={reader}
      isOpen={Boolean(view.message)}
      onClose={close}
    />
  )
}
