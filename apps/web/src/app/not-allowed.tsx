import { IconLock } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { Page } from '../components/page.tsx'
import { Notice } from '../components/states.tsx'
import type { PageEntry } from './pages.ts'

export function NotAllowed({ page }: { page: PageEntry }): ReactElement {
  return (
    <Page title={page.title}>
      <Notice icon={<IconLock />} title="This page is not open to your account">
        If you need it, or a message is missing, ask whoever runs your organisation’s mail.
      </Notice>
    </Page>
  )
}
