import type { ReactElement } from 'react'
import { Page } from '../components/page.tsx'
import { DomainsPanel } from './domains-panel.tsx'
import { RelayRangesPanel, RoutesPanel } from './routes-panel.tsx'

export function DomainsPage(): ReactElement {
  return (
    <Page title="Domains and routes" intro="Which mail Postern accepts, and where it sends what is good.">
      <DomainsPanel />
      <RoutesPanel />
      <RelayRangesPanel />
    </Page>
  )
}
