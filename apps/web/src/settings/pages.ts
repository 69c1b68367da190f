import {
  IconAdjustments,
  IconBuildingCog,
  IconFileImport,
  IconFlask,
  IconLockCog,
  IconServerCog,
} from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

const overview = lazyRouteComponent(() => import('./overview-page.tsx'), 'OverviewPage')
const section = lazyRouteComponent(() => import('./section-page.tsx'), 'SectionPage')

function pagesOfLayer(page: Omit<PageEntry, 'component'>): PageEntry[] {
  const { path, title, access } = page
  return [
    { ...page, component: overview },
    { path: `${path}/$section`, title, access, component: section },
  ]
}

export const SETTINGS_PAGES: PageEntry[] = [
  ...pagesOfLayer({
    path: '/settings',
    title: 'Settings',
    access: 'settings',
    menu: { group: 'My settings', icon: IconAdjustments },
  }),
  {
    path: '/what-if',
    title: 'What-if',
    access: 'settings',
    component: lazyRouteComponent(() => import('./what-if/what-if-page.tsx'), 'WhatIfPage'),
    menu: { group: 'My settings', icon: IconFlask },
  },
  ...pagesOfLayer({
    path: '/organisation/settings',
    title: 'Shared settings',
    access: 'master',
    menu: { group: 'Organisation', icon: IconBuildingCog },
  }),
  {
    path: '/organisation/restrictions',
    title: 'Restrictions',
    access: 'master',
    component: lazyRouteComponent(() => import('../restrictions/restrictions-page.tsx'), 'RestrictionsPage'),
    menu: { group: 'Organisation', icon: IconLockCog },
  },
  {
    path: '/organisation/moving-in',
    title: 'Moving in',
    access: 'master',
    component: lazyRouteComponent(() => import('../moving-in/moving-in-page.tsx'), 'MovingInPage'),
    menu: { group: 'Organisation', icon: IconFileImport },
  },
  ...pagesOfLayer({
    path: '/installation/settings',
    title: 'Server settings',
    access: 'operator',
    menu: { group: 'Installation', icon: IconServerCog },
  }),
]
