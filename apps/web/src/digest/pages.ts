import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const DIGEST_PAGES: PageEntry[] = [
  {
    path: '/digest',
    title: 'Held mail',
    access: 'public',
    component: lazyRouteComponent(() => import('./digest-page.tsx'), 'DigestPage'),
  },
  {
    path: '/digest/unsubscribe',
    title: 'Stop digests',
    access: 'public',
    component: lazyRouteComponent(() => import('./unsubscribe-page.tsx'), 'UnsubscribePage'),
  },
]
