import {
  ActionIcon,
  AppShell,
  Button,
  Group,
  Menu,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core'
import { IconInbox, IconLock, IconLogout, IconMoon, IconSun, IconUserCircle } from '@tabler/icons-react'
import { Link, Outlet, useLocation } from '@tanstack/react-router'
import type { ReactElement, ReactNode } from 'react'
import { Brand } from '../components/brand.tsx'
import { Failure, Loading } from '../components/states.tsx'
import { LoginPage } from '../login/login-page.tsx'
import { useInstallation, useLogOut, useSession } from '../login/session.ts'

function Tab({ to, icon, children }: { to: string; icon: ReactNode; children: string }): ReactElement {
  const isHere = useLocation().pathname === to
  return (
    <Button
      component={Link}
      to={to}
      variant={isHere ? 'light' : 'subtle'}
      color={isHere ? undefined : 'gray'}
      leftSection={icon}
      px="xs"
    >
      {children}
    </Button>
  )
}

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
  const installation = useInstallation()
  if (session.data === null) return <LoginPage />
  if (!session.data)
    return session.error ? <Failure error={session.error} onRetry={session.refetch} /> : <Loading />
  return (
    <AppShell header={{ height: 56 }}>
      <AppShell.Header>
        <Group h="100%" px="md" gap="md" wrap="nowrap">
          <Brand hidesNameOnPhones />
          <Group component="nav" gap={4} flex={1} wrap="nowrap">
            <Tab to="/" icon={<IconLock size={16} />}>
              Mail Jail
            </Tab>
            {installation.data?.demo && (
              <Tab to="/inbox" icon={<IconInbox size={16} />}>
                Demo inbox
              </Tab>
            )}
          </Group>
          <AccountMenu email={session.data.email} />
        </Group>
      </AppShell.Header>
      <AppShell.Main>
        <Outlet />
      </AppShell.Main>
    </AppShell>
  )
}
