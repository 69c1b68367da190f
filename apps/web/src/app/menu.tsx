import { NavLink, Stack, Text } from '@mantine/core'
import type { Session } from '@postern/shared'
import { Link, useLocation } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { useInstallation } from '../login/session.ts'
import { MENU_GROUPS, mayOpen, PAGES } from './pages.ts'

export function MainMenu({ session, onChoose }: { session: Session; onChoose(): void }): ReactElement {
  const isDemo = useInstallation().data?.demo
  const { pathname } = useLocation()
  const pages = PAGES.filter((page) => page.menu && mayOpen(page, session) && (isDemo || !page.isDemoOnly))
  const [here] = pages
    .filter(({ path }) => `${pathname}/`.startsWith(`${path}/`))
    .sort((a, b) => b.path.length - a.path.length)
  return (
    <Stack gap="sm" p="xs">
      {MENU_GROUPS.filter((group) => pages.some((page) => page.menu?.group === group)).map((group) => (
        <div key={group}>
          <Text size="xs" fw={600} c="dimmed" px="sm" py={4}>
            {group}
          </Text>
          {pages.map(
            (page) =>
              page.menu?.group === group && (
                <NavLink
                  key={page.path}
                  component={Link}
                  to={page.path}
                  activeOptions={{ exact: true, includeSearch: false }}
                  label={page.title}
                  leftSection={<page.menu.icon size={17} />}
                  active={page === here}
                  onClick={onChoose}
                  py={5}
                  bdrs="md"
                />
              ),
          )}
        </div>
      ))}
    </Stack>
  )
}
