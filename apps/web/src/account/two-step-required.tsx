import { Button, Center, Stack } from '@mantine/core'
import type { ReactElement } from 'react'
import { Brand } from '../components/brand.tsx'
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
    <Center component="main" mih="100dvh" p="md" bg="var(--postern-sunken)">
      <Stack w="100%" maw={520}>
        <Center>
          <Brand />
        </Center>
        <Panel title="Set up two-step login" intro="Your organisation requires it. It takes a minute.">
          <TwoStepSetup onDone={refreshSession} otherButtons={leave} />
        </Panel>
      </Stack>
    </Center>
  )
}
