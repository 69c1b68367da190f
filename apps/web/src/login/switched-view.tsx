import { Button, Group, Text } from '@mantine/core'
import type { Session } from '@postern/shared'
import { type UseMutationResult, useMutation } from '@tanstack/react-query'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { showError } from '../app/requests.ts'

export const SWITCHED_BAR_HEIGHT = 36

/** Loads the client afresh, so that nothing of one account stays on the screen of the other. */
export function useSwitch(
  method: string,
  path: string,
  page: string,
): UseMutationResult<Session, Error, void> {
  return useMutation({
    mutationFn: () => api<Session>(method, path),
    onSuccess: () => location.assign(page),
    onError: showError,
  })
}

export function SwitchedBar({ email }: { email: string }): ReactElement {
  const back = useSwitch('DELETE', '/session/switch', '/accounts')
  return (
    <Group h={SWITCHED_BAR_HEIGHT} px="md" gap="sm" wrap="nowrap" bg="yellow.3" c="black">
      <Text size="sm" flex={1} truncate>
        You are acting as <b>{email}</b>. Changes are audited.
      </Text>
      <Button size="compact-sm" color="dark" loading={back.isPending} onClick={() => back.mutate()}>
        Switch back
      </Button>
    </Group>
  )
}
