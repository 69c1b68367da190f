import { IconLock, IconShare } from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'
import { JailPage } from './jail-page.tsx'

export const JAIL_PAGES: PageEntry[] = [
  {
    path: '/',
    title: 'Mail Jail',
    access: 'jail',
    component: JailPage,
    menu: { group: 'Mail', icon: IconLock },
  },
  {
    path: '/sharing',
    title: 'Shared jails',
    access: 'jail',
    component: lazyRouteComponent(() => import('./sharing-page.tsx'), 'SharingPage'),
    menu: { group: 'Mail', icon: IconShare },
  },
]
