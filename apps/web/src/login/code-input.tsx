import { TextInput, type TextInputProps } from '@mantine/core'
import type { ReactElement } from 'react'

export function CodeInput(props: TextInputProps): ReactElement {
  return (
    <TextInput
      name="code"
      label="Code"
      autoComplete="one-time-code"
      autoCapitalize="none"
      spellCheck={false}
      required
      withAsterisk={false}
      {...props}
    />
  )
}
