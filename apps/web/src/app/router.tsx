import { createRootRoute, createRoute, createRouter, Navigate } from '@tanstack/react-router'
import { InboxPage } from '../demo/inbox-page.tsx'
import { JailPage } from '../jail/jail-page.tsx'
import { parseJailView } from '../jail/view.ts'
import { SetupPage } from '../setup/setup-page.tsx'
import { Shell } from './shell.tsx'

const root = createRootRoute({ notFoundComponent: () => <Navigate to="/" /> })
const loggedIn = createRoute({ getParentRoute: () => root, id: 'app', component: Shell })
const jail = createRoute({
  getParentRoute: () => loggedIn,
  path: '/',
  component: JailPage,
  validateSearch: parseJailView,
})
const inbox = createRoute({ getParentRoute: () => loggedIn, path: '/inbox', component: InboxPage })
const setup = createRoute({ getParentRoute: () => root, path: '/setup', component: SetupPage })

export const router = createRouter({
  routeTree: root.addChildren([loggedIn.addChildren([jail, inbox]), setup]),
})

declare module '@tanstack/react-router' {
  interface Register {
    router: typeof router
  }
}
