import { TextInput } from '@mantine/core'
import type { ReactElement } from 'react'

export function EmailInput(): ReactElement {
  return (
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
  )
}
