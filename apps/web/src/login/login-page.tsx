import { Alert, Anchor, Checkbox, Group, PasswordInput } from '@mantine/core'
import { CODE_NEEDED, type Login } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import { type ReactElement, useState } from 'react'
import { FormPage } from '../components/form-page.tsx'
import { CodeInput } from './code-input.tsx'
import { EmailInput } from './email-input.tsx'
import { useInstallation, useLogIn } from './session.ts'
import { SingleSignOnButton } from './single-sign-on.tsx'

function CodeStep({ login, onBack }: { login: Login; onBack(): void }): ReactElement {
  const logIn = useLogIn()
  return (
    <FormPage
      title="Two-step login"
      intro={`${CODE_NEEDED}. If you have lost it, enter one of your recovery codes.`}
      submitLabel="Log in"
      status={logIn}
      onSubmit={(field) => logIn.mutate({ ...login, code: field('code') })}
    >
      <CodeInput autoFocus />
      <Anchor component="button" type="button" size="sm" ta="left" onClick={onBack}>
        Use another account
      </Anchor>
    </FormPage>
  )
}

export function LoginPage(): ReactElement {
  const logIn = useLogIn()
  const installation = useInstallation().data
  const [remember, setRemember] = useState(false)
  if (logIn.isError && logIn.error.message === CODE_NEEDED)
    return <CodeStep login={logIn.variables} onBack={logIn.reset} />
  return (
    <FormPage
      title="Log in"
      intro="Missing a message? It may be waiting in your Mail Jail."
      submitLabel="Log in"
      status={logIn}
      onSubmit={(field) => logIn.mutate({ email: field('email'), password: field('password'), remember })}
      footer={installation?.login.singleSignOn && <SingleSignOnButton remember={remember} />}
    >
      {installation?.needsSetup && (
        <Alert>Postern is not set up yet. Open the one-time link that it printed when it started.</Alert>
      )}
      {installation?.demo && (
        <Alert>This is the demo. Its accounts and password are in the terminal where you started it.</Alert>
      )}
      <EmailInput />
      <PasswordInput
        name="password"
        label="Password"
        autoComplete="current-password"
        required
        withAsterisk={false}
      />
      <Group justify="space-between" gap="xs">
        {installation?.login.remember && (
          <Checkbox
            label="Remember me"
            checked={remember}
            onChange={(event) => setRemember(event.currentTarget.checked)}
          />
        )}
        {installation?.login.reset && (
          <Anchor component={Link} to="/password/forgotten" size="sm">
            Forgot your password?
          </Anchor>
        )}
      </Group>
    </FormPage>
  )
}
