import { IconHeartbeat } from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const HEALTH_PAGES: PageEntry[] = [
  {
    path: '/health',
    title: 'Health',
    access: 'master',
    component: lazyRouteComponent(() => import('./health-page.tsx'), 'HealthPage'),
    menu: { group: 'Mail', icon: IconHeartbeat },
  },
]
