import { Button, PasswordInput } from '@mantine/core'
import type { OwnLogin } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { openForm } from '../components/dialogs.tsx'
import { Panel } from '../components/page.tsx'
import { NewPasswordInputs, newPasswordOf } from '../login/new-password.tsx'

function changePassword(email: string): void {
  openForm('Change your password', {
    submitLabel: 'Change password',
    done: 'Your password is changed, and your other logins have ended.',
    send: async ({ text }) =>
      api('PUT', '/me/password', { current: text('current'), password: newPasswordOf(text) }),
    children: (
      <>
        <PasswordInput
          name="current"
          label="Current password"
          autoComplete="current-password"
          required
          withAsterisk={false}
          data-autofocus
        />
        <NewPasswordInputs email={email} />
      </>
    ),
  })
}

function introOf({ canChangePassword, hasPassword }: OwnLogin): string {
  if (!canChangePassword) return 'Your organisation’s login server keeps your password. Change it there.'
  return hasPassword
    ? 'Changing it signs you out everywhere else.'
    : 'You log in by single sign-on, and have no password in Postern.'
}

export function PasswordPanel({ login, email }: { login: OwnLogin; email: string }): ReactElement {
  const change = login.canChangePassword && login.hasPassword && (
    <Button variant="default" onClick={() => changePassword(email)}>
      Change password
    </Button>
  )
  return <Panel title="Password" intro={introOf(login)} actions={change} />
}
