import { Alert, PasswordInput, TextInput } from '@mantine/core'
import type { ReactElement } from 'react'
import { FormPage } from '../components/form-page.tsx'
import { useInstallation, useLogIn } from './session.ts'

export function LoginPage(): ReactElement {
  const logIn = useLogIn()
  const installation = useInstallation().data
  return (
    <FormPage
      title="Log in"
      intro="Missing a message? It may be waiting in your Mail Jail."
      submitLabel="Log in"
      status={logIn}
      onSubmit={(field) => logIn.mutate({ email: field('email'), password: field('password') })}
    >
      {installation?.needsSetup && (
        <Alert>Postern is not set up yet. Open the one-time link that it printed when it started.</Alert>
      )}
      {installation?.demo && (
        <Alert>This is the demo. Its accounts and password are in the terminal where you started it.</Alert>
      )}
      <TextInput
        name="email"
        label="Email address"
        inputMode="email"
        autoComplete="username"
        autoCapitalize="none"
        required
        withAsterisk={false}
        autoFocus
      />
      <PasswordInput
        name="password"
        label="Password"
        autoComplete="current-password"
        required
        withAsterisk={false}
      />
    </FormPage>
  )
}
