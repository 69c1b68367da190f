import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const FORWARDING_PAGES: PageEntry[] = [
  {
    path: '/relay',
    title: 'Relayed mail',
    access: 'public',
    component: lazyRouteComponent(() => import('./request-page.tsx'), 'RequestPage'),
  },
]
