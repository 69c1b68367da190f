import { ModalsProvider } from '@mantine/modals'
import {
  type AnyRoute,
  createRootRoute,
  createRoute,
  createRouter,
  Navigate,
  Outlet,
} from '@tanstack/react-router'
import { type ReactElement, useEffect } from 'react'
import { Failure, Loading } from '../components/states.tsx'
import { useSession } from '../login/session.ts'
import { NotAllowed } from './not-allowed.tsx'
import { mayOpen, PAGES, type PageEntry } from './pages.ts'
import { Shell } from './shell.tsx'

function Guarded({ page }: { page: PageEntry }): ReactElement {
  const session = useSession(page.access !== 'public').data
  useEffect(() => {
    document.title = `${page.title} · Postern`
  }, [page])
  return session && !mayOpen(page, session) ? <NotAllowed page={page} /> : <page.component />
}

const root = createRootRoute({
  component: () => (
    <ModalsProvider modalProps={{ centered: true, closeButtonProps: { 'aria-label': 'Close' } }}>
      <Outlet />
    </ModalsProvider>
  ),
  notFoundComponent: () => <Navigate to="/" />,
})
const loggedIn = createRoute({ getParentRoute: () => root, id: 'app', component: Shell })

function routesUnder(parent: AnyRoute, isPublic: boolean): AnyRoute[] {
  return PAGES.filter((page) => (page.access === 'public') === isPublic).map((page) =>
    createRoute({ getParentRoute: () => parent, path: page.path, component: () => <Guarded page={page} /> }),
  )
}

export const router = createRouter({
  routeTree: root.addChildren([
    loggedIn.addChildren(routesUnder(loggedIn, false)),
    ...routesUnder(root, true),
  ]),
  // Plain text, so that a search for 123 or "null" stays what was typed.
  parseSearch: (text) => Object.fromEntries(new URLSearchParams(text)),
  stringifySearch(search) {
    const given = Object.entries(search).filter(([, value]) => value !== undefined && value !== '')
    return given.length > 0 ? `?${new URLSearchParams(given)}` : ''
  },
  defaultPendingComponent: Loading,
  defaultErrorComponent: ({ error }) => <Failure error={error as Error} onRetry={() => location.reload()} />,
})
