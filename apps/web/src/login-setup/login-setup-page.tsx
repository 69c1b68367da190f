import { Tabs } from '@mantine/core'
import type { ComponentType, ReactElement } from 'react'
import { useUrlState } from '../app/url-state.ts'
import { Page } from '../components/page.tsx'
import { DirectoryTab } from '../directories/directory-tab.tsx'
import { OidcTab } from './oidc-tab.tsx'
import { PolicyTab } from './policy-tab.tsx'
import { RadiusTab } from './radius-tab.tsx'
import { WelcomeTab } from './welcome-tab.tsx'

/** By the name in the URL. */
const TABS: Record<string, { title: string; Content: ComponentType }> = {
  policy: { title: 'Policy', Content: PolicyTab },
  welcome: { title: 'Welcome', Content: WelcomeTab },
  directory: { title: 'Directory', Content: DirectoryTab },
  radius: { title: 'RADIUS', Content: RadiusTab },
  oidc: { title: 'Single sign-on', Content: OidcTab },
}

export function LoginSetupPage(): ReactElement {
  const [{ tab = '' }, change] = useUrlState()
  return (
    <Page title="Login" intro="How your people hear of Postern, and how they get in.">
      <Tabs
        value={Object.hasOwn(TABS, tab) ? tab : 'policy'}
        onChange={(chosen) => change({ tab: chosen ?? undefined })}
        keepMounted={false}
      >
        <Tabs.List>
          {Object.entries(TABS).map(([name, { title }]) => (
            <Tabs.Tab key={name} value={name} px={{ base: 'xs', sm: 'md' }}>
              {title}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {Object.entries(TABS).map(([name, { Content }]) => (
          <Tabs.Panel key={name} value={name} pt="md" maw={820}>
            <Content />
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  )
}
