import { PasswordInput } from '@mantine/core'
import type { ReactElement } from 'react'

const NEW = { autoComplete: 'new-password', required: true, withAsterisk: false }

export function NewPasswordInputs({ email }: { email: string }): ReactElement {
  return (
    <>
      {/* Tells a password manager whose password this is. */}
      <input hidden readOnly autoComplete="username" value={email} />
      <PasswordInput
        {...NEW}
        name="password"
        label="New password"
        description="At least 8 characters."
        minLength={8}
      />
      <PasswordInput {...NEW} name="again" label="The same again" />
    </>
  )
}

export function newPasswordOf(field: (name: string) => string): string {
  if (field('password') !== field('again')) throw new Error('The two new passwords differ')
  return field('password')
}
