import { Button, PasswordInput } from '@mantine/core'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { confirm } from '../components/dialogs.tsx'

export function SecretInput({
  label,
  isStored,
  help,
}: {
  label: string
  isStored: boolean
  help: string
}): ReactElement {
  return (
    <PasswordInput
      name="secret"
      label={label}
      autoComplete="new-password"
      description={isStored ? 'One is stored, and is never shown again. Leave this empty to keep it.' : help}
    />
  )
}

export function RemoveButton({
  path,
  what,
  effect,
}: {
  path: string
  what: string
  effect: string
}): ReactElement {
  const remove = useChange(() => api('DELETE', path), { done: 'Removed' })
  return (
    <Button
      variant="default"
      onClick={() => confirm(`Remove ${what}?`, effect, `Remove ${what}`, () => remove.mutate())}
    >
      Remove
    </Button>
  )
}
