import { Button } from '@mantine/core'
import type { ReactElement } from 'react'
import { LonePage } from '../components/lone-page.tsx'
import { Panel } from '../components/page.tsx'
import { refreshSession, useLogOut } from '../login/session.ts'
import { TwoStepSetup } from './two-step-setup.tsx'

export function TwoStepRequired(): ReactElement {
  const logOut = useLogOut()
  const leave = (
    <Button variant="default" onClick={() => logOut.mutate()}>
      Log out
    </Button>
  )
  return (
    <LonePage width={520}>
      <Panel title="Set up two-step login" intro="Your organisation requires it. It takes a minute.">
        <TwoStepSetup onDone={refreshSession} otherButtons={leave} />
      </Panel>
    </LonePage>
  )
}
