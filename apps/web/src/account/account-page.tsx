import type { OwnLogin, Session } from '@postern/shared'
import { IconLock } from '@tabler/icons-react'
import type { ReactElement } from 'react'
import { useGet } from '../app/requests.ts'
import { Loaded } from '../components/loaded.tsx'
import { Page } from '../components/page.tsx'
import { Notice } from '../components/states.tsx'
import { useSession } from '../login/session.ts'
import { PasswordPanel } from './password-panel.tsx'
import { SessionsPanel } from './sessions-panel.tsx'
import { TokensPanel } from './tokens-panel.tsx'
import { TwoStepPanel } from './two-step-panel.tsx'

function Panels({ session }: { session: Session }): ReactElement {
  return (
    <Loaded query={useGet<OwnLogin>('/me/login')}>
      {(login) => (
        <>
          <PasswordPanel login={login} email={session.email} />
          <TwoStepPanel twoStep={login.twoStep} />
          <SessionsPanel sessions={login.sessions} />
          {session.rights.useJail && <TokensPanel rights={session.rights} />}
        </>
      )}
    </Loaded>
  )
}

export function AccountPage(): ReactElement {
  const session = useSession().data
  return (
    <Page title="My account" intro={session?.email}>
      {session?.switchedFrom ? (
        <Notice icon={<IconLock />} title="This page is theirs alone">
          In another user’s view you cannot see or change their password, two-step login or tokens.
        </Notice>
      ) : (
        session && <Panels session={session} />
      )}
    </Page>
  )
}
