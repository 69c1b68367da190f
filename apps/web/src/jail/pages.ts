import { IconLock } from '@tabler/icons-react'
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
]
