import { IconKey } from '@tabler/icons-react'
import { lazyRouteComponent } from '@tanstack/react-router'
import type { PageEntry } from '../app/pages.ts'

export const LOGIN_PAGES: PageEntry[] = [
  {
    path: '/organisation/login',
    title: 'Login',
    access: 'master',
    component: lazyRouteComponent(() => import('../login-setup/login-setup-page.tsx'), 'LoginSetupPage'),
    menu: { group: 'Organisation', icon: IconKey },
  },
  {
    path: '/password',
    title: 'Choose a password',
    access: 'public',
    component: lazyRouteComponent(() => import('./link-page.tsx'), 'LinkPage'),
  },
  {
    path: '/password/forgotten',
    title: 'Reset your password',
    access: 'public',
    component: lazyRouteComponent(() => import('./forgotten-page.tsx'), 'ForgottenPage'),
  },
  {
    path: '/sso/$organisation',
    title: 'Single sign-on',
    access: 'public',
    component: lazyRouteComponent(() => import('./return-page.tsx'), 'ReturnPage'),
  },
]
