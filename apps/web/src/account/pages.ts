import { IconUserCircle } from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const ACCOUNT_PAGES: PageEntry[] = [
  {
    path: '/account',
    title: 'My account',
    access: 'login',
    component: lazyRouteComponent(() => import('./account-page.tsx'), 'AccountPage'),
    menu: { group: 'My settings', icon: IconUserCircle },
  },
]
