import type { Access, Session } from '@postern/shared'
import { mayAccess } from '@postern/shared'
import type { TablerIcon } from '@tabler/icons-react'
import type { RouteComponent } from '@tanstack/react-router'
import { ACCOUNT_PAGES } from '../account/pages.ts'
import { DEMO_PAGES } from '../demo/pages.ts'
import { DIGEST_PAGES } from '../digest/pages.ts'
import { FORWARDING_PAGES } from '../forwarding/pages.ts'
import { HEALTH_PAGES } from '../health/pages.ts'
import { JAIL_PAGES } from '../jail/pages.ts'
import { LOGIN_PAGES } from '../login/pages.ts'
import { ORGANISATION_PAGES } from '../organisation/pages.ts'
import { REPLY_PAGES } from '../replies/pages.ts'
import { SETTINGS_PAGES } from '../settings/pages.ts'
import { SETUP_PAGES } from '../setup/pages.ts'

export const MENU_GROUPS = ['Mail', 'My settings', 'Organisation', 'Installation'] as const

export interface PageEntry {
  path: string
  title: string
  /** A public page stands alone, outside the frame. The server enforces the others; this only hides them. */
  access: Access
  component: RouteComponent
  menu?: { group: (typeof MENU_GROUPS)[number]; icon: TablerIcon }
  isDemoOnly?: boolean
}

/** In the menu's order. */
export const PAGES: PageEntry[] = [
  ...JAIL_PAGES,
  ...DEMO_PAGES,
  ...ORGANISATION_PAGES,
  ...SETTINGS_PAGES,
  ...HEALTH_PAGES,
  ...LOGIN_PAGES,
  ...ACCOUNT_PAGES,
  ...REPLY_PAGES,
  ...SETUP_PAGES,
  ...DIGEST_PAGES,
  ...FORWARDING_PAGES,
]

export function mayOpen(page: PageEntry, session: Session): boolean {
  return mayAccess(session.rights, page.access)
}
