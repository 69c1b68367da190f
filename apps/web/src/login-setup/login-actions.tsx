import { Button, Menu } from '@mantine/core'
import { type AccountItem, type PasswordLink, rightsOf } from '@postern/shared'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { confirm } from '../components/dialogs.tsx'
import { longTime } from '../components/formats.ts'
import { showOnce } from '../components/shown-once.tsx'
import { useSession } from '../login/session.ts'
import { useSwitch } from '../login/switched-view.tsx'
import { notify } from './notify-form.tsx'

/** Items for an account's menu. */
export function LoginActions({ account }: { account: AccountItem }): ReactNode {
  const { id, address, isOperator } = account
  const path = `/accounts/${id}`
  const session = useSession().data
  const switchTo = useSwitch('POST', `${path}/switch`, '/')
  const welcome = useChange(() => notify([address]), { done: (sentence) => sentence })
  const mailLink = useChange(() => api('POST', `${path}/password-mail`), {
    done: `A link is on its way to ${address}.`,
  })
  const showLink = useChange(() => api<PasswordLink>('POST', `${path}/password-link`), {
    onSuccess: ({ url, expiresAt }) =>
      showOnce(
        'Password link',
        `Give this to ${address} alone. It works once, until ${longTime(expiresAt)}.`,
        url,
      ),
  })
  const resetTwoStep = useChange(() => api('DELETE', `${path}/two-step`), {
    done: `Two-step login is off for ${address}.`,
  })
  const signOut = useChange(() => api('DELETE', `${path}/sessions`), { done: `${address} is signed out.` })
  const askToReset = (): void =>
    confirm(
      `Reset two-step login for ${address}?`,
      'Their password alone will log them in, so be sure that it is they who asked.',
      'Reset',
      () => resetTwoStep.mutate(),
    )
  const askToSignOut = (): void =>
    confirm(
      `Sign ${address} out?`,
      'This ends all their logins, and revokes their API tokens.',
      'Sign out',
      () => signOut.mutate(),
    )

  const isOutOfReach = address === session?.email || (isOperator && !session?.rights.runInstallation)
  if (!rightsOf(account.type).logIn || isOutOfReach || session?.switchedFrom) return null
  return (
    <>
      {!isOperator && <Menu.Item onClick={() => switchTo.mutate()}>Switch to its view</Menu.Item>}
      <Menu.Divider />
      <Menu.Item onClick={() => welcome.mutate()}>Send the welcome message</Menu.Item>
      {!isOperator && !account.usesRadius && (
        <Menu.Item onClick={() => mailLink.mutate()}>Mail a password link</Menu.Item>
      )}
      {(isOperator || !account.usesRadius) && (
        <Menu.Item onClick={() => showLink.mutate()}>Show a password link</Menu.Item>
      )}
      {account.hasTwoStep && <Menu.Item onClick={askToReset}>Reset two-step login…</Menu.Item>}
      <Menu.Item onClick={askToSignOut}>Sign out everywhere…</Menu.Item>
    </>
  )
}

export function NotifyButton({
  accounts,
  onDone,
}: {
  accounts: AccountItem[]
  onDone(): void
}): ReactElement {
  const addresses = accounts.filter(({ type }) => rightsOf(type).logIn).map(({ address }) => address)
  const send = useChange(() => notify(addresses), { done: (sentence) => sentence, onSuccess: onDone })
  return (
    <Button
      variant="default"
      size="xs"
      disabled={addresses.length === 0}
      loading={send.isPending}
      onClick={() => send.mutate()}
    >
      Send the welcome message
    </Button>
  )
}
