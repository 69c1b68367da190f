import { IconUsers } from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const ORGANISATION_PAGES: PageEntry[] = [
  {
    path: '/accounts',
    title: 'Accounts',
    access: 'master',
    component: lazyRouteComponent(() => import('../accounts/accounts-page.tsx'), 'AccountsPage'),
    menu: { group: 'Organisation', icon: IconUsers },
  },
]
