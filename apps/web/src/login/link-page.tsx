import { Anchor } from '@mantine/core'
import type { LinkHolder, Session } from '@postern/shared'
import { useMutation, useQuery } from '@tanstack/react-query'
import { Link, useLocation, useNavigate } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { showDone } from '../app/requests.ts'
import { FormPage } from '../components/form-page.tsx'
import { Loading } from '../components/states.tsx'
import { MessagePage } from './message-page.tsx'
import { NewPasswordInputs, newPasswordOf } from './new-password.tsx'
import { switchSession, useInstallation } from './session.ts'

function ChoosePassword({ token, email, isInvitation }: LinkHolder & { token: string }): ReactElement {
  const navigate = useNavigate()
  const choose = useMutation({
    async mutationFn(field: (name: string) => string) {
      const password = newPasswordOf(field)
      await api('POST', '/password', { token, password })
      // With two-step login this fails, and the login form takes over.
      return api<Session>('POST', '/session', { email, password }).catch(() => null)
    },
    async onSuccess(session) {
      showDone(session ? 'Your password is set.' : 'Your password is set. Now log in with it.')
      await navigate({ to: '/', replace: true })
      switchSession(session)
    },
  })
  return (
    <FormPage
      title={isInvitation ? 'Welcome to Postern' : 'Choose a new password'}
      intro={isInvitation ? `Choose a password for ${email}.` : `For ${email}. Your open logins will end.`}
      submitLabel="Set password"
      status={choose}
      onSubmit={choose.mutate}
    >
      <NewPasswordInputs email={email} />
    </FormPage>
  )
}

/** Mail scanners open links, so opening this one uses nothing up. */
export function LinkPage(): ReactElement {
  const token = useLocation().hash
  const mayReset = useInstallation().data?.login.reset
  const holder = useQuery({
    queryKey: ['link', token],
    queryFn: () => api<LinkHolder>('POST', '/password/link', { token }),
    staleTime: Number.POSITIVE_INFINITY,
  })
  if (holder.data) return <ChoosePassword token={token} {...holder.data} />
  if (!holder.error) return <Loading />
  return (
    <MessagePage title="This link does not work" text={holder.error.message}>
      {mayReset && (
        <Anchor component={Link} to="/password/forgotten" size="sm">
          Mail me a new link
        </Anchor>
      )}
    </MessagePage>
  )
}
