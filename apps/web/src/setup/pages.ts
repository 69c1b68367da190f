import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const SETUP_PAGES: PageEntry[] = [
  {
    path: '/setup',
    title: 'Set up',
    access: 'public',
    component: lazyRouteComponent(() => import('./setup-page.tsx'), 'SetupPage'),
  },
]
