import {
  ActionIcon,
  AppShell,
  Burger,
  Group,
  Menu,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core'
import { useDisclosure } from '@mantine/hooks'
import { mayAccess } from '@postern/shared'
import { IconKey, IconLogout, IconMoon, IconSun, IconUserCircle } from '@tabler/icons-react'
import { Link, Outlet } from '@tanstack/react-router'
import { lazy, type ReactElement, Suspense } from 'react'
import { Failure, Loading } from '../components/states.tsx'
import { AlertsButton } from '../health/alerts-button.tsx'
import { LoginPage } from '../login/login-page.tsx'
import { useLogOut, useSession } from '../login/session.ts'
import { SWITCHED_BAR_HEIGHT, SwitchedBar } from '../login/switched-view.tsx'
import { OwnBrand } from '../organisation/own-brand.tsx'
import { MainMenu } from './menu.tsx'
import classes from './shell.module.css'

const TwoStepRequired = lazy(async () => ({
  default: (await import('../account/two-step-required.tsx')).TwoStepRequired,
}))

function AccountMenu({ email }: { email: string }): ReactElement {
  const logOut = useLogOut()
  const { toggleColorScheme } = useMantineColorScheme()
  const isDark = useComputedColorScheme() === 'dark'
  return (
    <Menu position="bottom-end" shadow="md">
      <Menu.Target>
        <ActionIcon variant="subtle" color="gray" size="lg" aria-label={`Account: ${email}`}>
          <IconUserCircle />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>{email}</Menu.Label>
        <Menu.Item component={Link} to="/account" leftSection={<IconKey size={16} />}>
          Password and tokens
        </Menu.Item>
        <Menu.Item
          leftSection={isDark ? <IconSun size={16} /> : <IconMoon size={16} />}
          onClick={toggleColorScheme}
        >
          {isDark ? 'Light mode' : 'Dark mode'}
        </Menu.Item>
        <Menu.Item leftSection={<IconLogout size={16} />} onClick={() => logOut.mutate()}>
          Log out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  )
}

/** The frame of every page that needs a login. The login form takes its place, so that a deep link survives it. */
export function Shell(): ReactElement {
  const session = useSession()
  const [isMenuOpen, menu] = useDisclosure()
  if (session.data === null) return <LoginPage />
  if (!session.data)
    return session.error ? <Failure error={session.error} onRetry={session.refetch} /> : <Loading />
  if (session.data.needsTwoStep)
    return (
      <Suspense fallback={<Loading />}>
        <TwoStepRequired />
      </Suspense>
    )
  return (
    <AppShell
      header={{ height: 56 + (session.data.switchedFrom ? SWITCHED_BAR_HEIGHT : 0) }}
      navbar={{ width: 208, breakpoint: 'md', collapsed: { mobile: !isMenuOpen } }}
    >
      <a href="#content" className={classes.skip}>
        Skip to the content
      </a>
      <AppShell.Header>
        {session.data.switchedFrom && <SwitchedBar email={session.data.email} />}
        <Group h={55} px="md" gap="sm" wrap="nowrap">
          <Burger opened={isMenuOpen} onClick={menu.toggle} hiddenFrom="md" size="sm" aria-label="Menu" />
          <OwnBrand />
          <Group flex={1} justify="end" wrap="nowrap">
            {mayAccess(session.data.rights, 'master') && <AlertsButton />}
            <AccountMenu email={session.data.email} />
          </Group>
        </Group>
      </AppShell.Header>
      <AppShell.Navbar aria-label="Pages" className={classes.menu} data-open={isMenuOpen}>
        <MainMenu session={session.data} onChoose={menu.close} />
      </AppShell.Navbar>
      <AppShell.Main id="content">
        <Suspense fallback={<Loading />}>
          <Outlet />
        </Suspense>
      </AppShell.Main>
    </AppShell>
  )
}
