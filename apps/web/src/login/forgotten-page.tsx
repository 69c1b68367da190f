import { Anchor } from '@mantine/core'
import { useMutation } from '@tanstack/react-query'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { FormPage } from '../components/form-page.tsx'
import { EmailInput } from './email-input.tsx'
import { MessagePage } from './message-page.tsx'

export function ForgottenPage(): ReactElement {
  const ask = useMutation({ mutationFn: (email: string) => api('POST', '/password/forgotten', { email }) })
  if (ask.isSuccess)
    return (
      <MessagePage
        title="Check your mail"
        text={`If ${ask.variables} can reset its password here, a link is on its way, and works for an hour. If none comes, ask whoever runs your mail.`}
      />
    )
  return (
    <FormPage
      title="Reset your password"
      intro="Postern mails you a link with which to choose a new one."
      submitLabel="Send the link"
      status={ask}
      onSubmit={(field) => ask.mutate(field('email'))}
    >
      <EmailInput />
      <Anchor component={Link} to="/" size="sm">
        Back to the login page
      </Anchor>
    </FormPage>
  )
}
