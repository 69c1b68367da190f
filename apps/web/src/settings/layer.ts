import type { Draft, LayerName } from '@postern/shared'
import type { UseMutationResult } from '@tanstack/react-query'
import { useLocation } from '@tanstack/react-router'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'

/** The layer that the settings pages are showing. */
export interface ShownLayer {
  name: Exclude<LayerName, 'shipped'>
  /** The start of its routes in the API, and of its pages. */
  api: string
  path: string
  /** Set when a master looks at one user's layer. */
  user?: string
  title: string
  intro: string
}

const OWN: ShownLayer = {
  name: 'user',
  api: '/layers/me',
  path: '/settings',
  title: 'Settings',
  intro: 'How your own mail is judged. What you leave alone follows your organisation.',
}
const TENANT: ShownLayer = {
  name: 'tenant',
  api: '/layers/tenant',
  path: '/organisation/settings',
  title: 'Shared settings',
  intro: 'For everyone in your organisation. A user’s own value wins, unless you lock its page.',
}
const INSTALLATION: ShownLayer = {
  name: 'installation',
  api: '/layers/installation',
  path: '/installation/settings',
  title: 'Server settings',
  intro: 'The server’s own settings, and the values that every organisation starts from.',
}

export function useLayer(): ShownLayer {
  const { pathname } = useLocation()
  const [{ user }] = useUrlState()
  const layer = [TENANT, INSTALLATION].find(({ path }) => pathname.startsWith(path)) ?? OWN
  if (layer !== TENANT || !user) return layer
  return {
    ...TENANT,
    name: 'user',
    api: `/layers/users/${encodeURIComponent(user)}`,
    user,
    title: `Settings of ${user}`,
    intro: 'They apply to this user’s mail alone. Your changes go into the audit log.',
  }
}

export function useSave(onSuccess?: () => unknown, isQuiet = false): UseMutationResult<void, Error, Draft> {
  const layer = useLayer()
  return useChange((draft: Draft) => api('PATCH', layer.api, draft), {
    done: 'Saved',
    isQuiet,
    onSuccess: () => onSuccess?.(),
  })
}
