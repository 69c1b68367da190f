import type { Subscription } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { FormPage } from '../components/form-page.tsx'
import { MailedLink } from './mailed-link.tsx'

const PATH = '/digest/subscription'

function Choice({ token, email, isOn }: Subscription & { token: string }): ReactElement {
  const change = useChange(
    async () => {
      const now = await api<Subscription>('PUT', PATH, { token, isOn: !isOn })
      if (now.isOn === isOn)
        throw new Error('Your organisation has switched digests off. Log in to ask for your own.')
    },
    { isQuiet: true },
  )
  return (
    <FormPage
      title={isOn ? 'Stop these digests?' : 'Digests are off'}
      intro={`${email} ${isOn ? 'will no longer hear' : 'no longer hears'} of held mail. Postern still holds it, and you can log in to release it.`}
      submitLabel={isOn ? 'Stop digests' : 'Send digests again'}
      status={change}
      onSubmit={() => change.mutate()}
    >
      {null}
    </FormPage>
  )
}

export function UnsubscribePage(): ReactElement {
  return (
    <MailedLink<Subscription> path={PATH}>
      {(subscription, token) => <Choice {...subscription} token={token} />}
    </MailedLink>
  )
}
