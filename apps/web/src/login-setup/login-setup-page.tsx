import { Box } from '@mantine/core'
import type { ReactElement } from 'react'
import { Page } from '../components/page.tsx'
import { TabSet } from '../components/tab-set.tsx'
import { DirectoryTab } from '../directories/directory-tab.tsx'
import { OidcTab } from './oidc-tab.tsx'
import { PolicyTab } from './policy-tab.tsx'
import { RadiusTab } from './radius-tab.tsx'
import { WelcomeTab } from './welcome-tab.tsx'

export function LoginSetupPage(): ReactElement {
  return (
    <Page title="Login" intro="How your people hear of Postern, and how they get in.">
      <Box maw={820}>
        <TabSet
          tabs={{
            policy: ['Policy', <PolicyTab key="policy" />],
            welcome: ['Welcome', <WelcomeTab key="welcome" />],
            directory: ['Directory', <DirectoryTab key="directory" />],
            radius: ['RADIUS', <RadiusTab key="radius" />],
            oidc: ['Single sign-on', <OidcTab key="oidc" />],
          }}
        />
      </Box>
    </Page>
  )
}
