import {
  IconBuilding,
  IconBuildingCommunity,
  IconChartBar,
  IconClockPause,
  IconHistory,
  IconMailSearch,
  IconNetwork,
  IconRadar,
  IconUsers,
  IconWorld,
} from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const ORGANISATION_PAGES: PageEntry[] = [
  {
    path: '/dashboard',
    title: 'Dashboard',
    access: 'master',
    component: lazyRouteComponent(() => import('../traffic/dashboard-page.tsx'), 'DashboardPage'),
    menu: { group: 'Mail', icon: IconChartBar },
  },
  {
    path: '/tracking',
    title: 'Tracking',
    access: 'master',
    component: lazyRouteComponent(() => import('../traffic/tracking-page.tsx'), 'TrackingPage'),
    menu: { group: 'Mail', icon: IconMailSearch },
  },
  {
    path: '/queue',
    title: 'Queue',
    access: 'master',
    component: lazyRouteComponent(() => import('../traffic/queue-page.tsx'), 'QueuePage'),
    menu: { group: 'Mail', icon: IconClockPause },
  },
  {
    path: '/accounts',
    title: 'Accounts',
    access: 'master',
    component: lazyRouteComponent(() => import('../accounts/accounts-page.tsx'), 'AccountsPage'),
    menu: { group: 'Organisation', icon: IconUsers },
  },
  {
    path: '/domains',
    title: 'Domains and routes',
    access: 'master',
    component: lazyRouteComponent(() => import('./domains-page.tsx'), 'DomainsPage'),
    menu: { group: 'Organisation', icon: IconWorld },
  },
  {
    path: '/senders',
    title: 'Senders',
    access: 'master',
    component: lazyRouteComponent(() => import('../senders/senders-page.tsx'), 'SendersPage'),
    menu: { group: 'Organisation', icon: IconRadar },
  },
  {
    path: '/profile',
    title: 'Name and usage',
    access: 'master',
    component: lazyRouteComponent(() => import('./profile-page.tsx'), 'ProfilePage'),
    menu: { group: 'Organisation', icon: IconBuilding },
  },
  {
    path: '/organisations',
    title: 'Organisations',
    access: 'operator',
    component: lazyRouteComponent(() => import('../installation/tenants-page.tsx'), 'TenantsPage'),
    menu: { group: 'Installation', icon: IconBuildingCommunity },
  },
  {
    path: '/audit',
    title: 'Audit log',
    access: 'master',
    component: lazyRouteComponent(() => import('./audit-page.tsx'), 'AuditPage'),
    menu: { group: 'Organisation', icon: IconHistory },
  },
  {
    path: '/access',
    title: 'Access list',
    access: 'operator',
    component: lazyRouteComponent(() => import('../installation/access-page.tsx'), 'AccessPage'),
    menu: { group: 'Installation', icon: IconNetwork },
  },
]
