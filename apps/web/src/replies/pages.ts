import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const REPLY_PAGES: PageEntry[] = [
  {
    path: '/challenge',
    title: 'Deliver your message',
    access: 'public',
    component: lazyRouteComponent(() => import('./challenge-page.tsx'), 'ChallengePage'),
  },
  {
    path: '/stamp/$stamp',
    title: 'Your payment',
    access: 'public',
    component: lazyRouteComponent(() => import('./payment-page.tsx'), 'PaymentPage'),
  },
]
