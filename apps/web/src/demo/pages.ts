import { IconInbox } from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const DEMO_PAGES: PageEntry[] = [
  {
    path: '/inbox',
    title: 'Demo inbox',
    access: 'login',
    component: lazyRouteComponent(() => import('./inbox-page.tsx'), 'InboxPage'),
    menu: { group: 'Mail', icon: IconInbox },
    isDemoOnly: true,
  },
]
