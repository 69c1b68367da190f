import type { ReactElement } from 'react'
import { Page } from '../components/page.tsx'
import { TabSet } from '../components/tab-set.tsx'
import { countOf, RememberedPanel, RememberedSearch } from '../senders/remembered-panel.tsx'
import { AccessRules } from './access-rules.tsx'

function Clients(): ReactElement {
  return (
    <>
      <RememberedSearch />
      <RememberedPanel
        path="/clients/rate"
        title="Rates"
        intro="Messages from each client this hour. Forget one to let it send again."
        subject="Client"
        columns={{ Messages: countOf }}
        empty="Nothing is counted until the throttling settings have a limit."
      />
      <RememberedPanel
        path="/clients/guesses"
        title="Guessers"
        intro="Clients that lately wrote to unknown recipients, and are slowed if they go on."
        subject="Client"
        columns={{ Guesses: countOf }}
        empty="Nobody is guessing."
      />
      <RememberedPanel
        path="/clients/callouts"
        title="Call-outs"
        intro="What senders’ own mail servers said about them. Forget an answer to have it asked again."
        subject="Sender"
        columns={{ Answer: (row) => row.note }}
        empty="No answers are remembered."
      />
    </>
  )
}

export function AccessPage(): ReactElement {
  return (
    <Page title="Access list" intro="Who may connect, and who may send outgoing mail.">
      <TabSet
        tabs={{
          rules: ['Rules', <AccessRules key="rules" />],
          clients: ['Recent clients', <Clients key="clients" />],
        }}
      />
    </Page>
  )
}
