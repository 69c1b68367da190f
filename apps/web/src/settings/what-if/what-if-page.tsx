import type { ReactElement } from 'react'
import { Page, Panel } from '../../components/page.tsx'
import { WhatIfView } from './what-if-view.tsx'

export function WhatIfPage(): ReactElement {
  return (
    <Page
      title="What-if"
      intro="Drag the threshold to see which of your stored messages would be judged differently. Every setting, list and rule has a “What if?” button of its own."
    >
      <Panel title="Your mail, by score">
        <WhatIfView draft={{}} />
      </Panel>
    </Page>
  )
}
