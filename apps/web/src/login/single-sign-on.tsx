import { Alert, Button, Divider } from '@mantine/core'
import { useMutation } from '@tanstack/react-query'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { fieldsOf } from '../components/dialogs.tsx'

/** Keeps a deep link while the browser is away at the provider. */
export const WANTED_PAGE = 'postern-wanted-page'

/** Stands in the login form, whose address it reads. */
export function SingleSignOnButton({ remember }: { remember: boolean }): ReactElement {
  const start = useMutation({
    mutationFn: (email: string) => api<{ url: string }>('POST', '/sso/start', { email, remember }),
    onSuccess({ url }) {
      sessionStorage.setItem(WANTED_PAGE, location.href)
      location.assign(url)
    },
  })
  return (
    <>
      <Divider label="or" />
      {start.error && <Alert color="red">{start.error.message}</Alert>}
      <Button
        variant="default"
        loading={start.isPending}
        onClick={({ currentTarget: { form } }) => start.mutate(form ? fieldsOf(form).text('email') : '')}
      >
        Use single sign-on
      </Button>
    </>
  )
}
