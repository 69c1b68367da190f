import { NumberInput, Switch, Textarea } from '@mantine/core'
import type { ReactElement } from 'react'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { TabSet } from '../components/tab-set.tsx'
import { saveForTenant, saveSection, useTenantSection, valueIn } from '../settings/tenant-section.ts'
import { DnsLists } from './dns-lists.tsx'
import { countOf, RememberedPanel, RememberedSearch } from './remembered-panel.tsx'

function Traps(): ReactElement {
  const traps = useTenantSection('traps')
  return (
    <>
      <Panel
        title="Trap addresses"
        intro="Addresses in your domains that no person uses, so that whoever writes to one is a spammer. Their mail is jailed for the first master."
      >
        <Loaded query={traps}>
          {(section) => (
            <Form
              submitLabel="Save"
              done="Saved."
              send={(fields) =>
                saveForTenant({
                  'traps.addresses': fields
                    .text('addresses')
                    .split(/[\s,;]+/)
                    .filter(Boolean),
                })
              }
            >
              <Textarea
                name="addresses"
                label="One address a line"
                defaultValue={valueIn<string[]>(section, 'addresses').join('\n')}
                autosize
                minRows={2}
                maxRows={10}
              />
            </Form>
          )}
        </Loaded>
      </Panel>
      <RememberedSearch />
      <RememberedPanel
        path="/senders/traps"
        title="Caught"
        intro="Mail from these clients, or with links to these hosts, gets points."
        subject="Client or link"
        columns={{ Messages: countOf }}
        empty="Nothing is caught. Publish a trap address where only a harvester would find it."
      />
    </>
  )
}

function Greylist(): ReactElement {
  const greylist = useTenantSection('greylist')
  return (
    <>
      <Panel
        title="Greylisting"
        intro="Asks an unknown sender to try again, which a real mail server does. It delays some good mail by minutes."
      >
        <Loaded query={greylist}>
          {(section) => (
            <Form
              submitLabel="Save"
              done="Saved."
              send={(fields) =>
                saveSection(section, {
                  enabled: fields.isOn('enabled'),
                  delaySeconds: Number(fields.text('delay')),
                })
              }
            >
              <Switch
                name="enabled"
                label="Greylist unknown senders"
                defaultChecked={valueIn(section, 'enabled')}
              />
              <NumberInput
                name="delay"
                label="Seconds before a retry counts"
                defaultValue={valueIn<number>(section, 'delaySeconds')}
                min={0}
                max={3600}
                maw={240}
                hideControls
                required
              />
            </Form>
          )}
        </Loaded>
      </Panel>
      <RememberedSearch />
      <RememberedPanel
        path="/senders/greylist"
        title="Deferred"
        intro="First tries, by origin, sender and recipient."
        subject="Origin, sender and recipient"
        columns={{ Tries: countOf }}
        empty="Nobody has been deferred."
      />
      <RememberedPanel
        path="/senders/retried"
        title="Passed"
        intro="These networks and proven domains tried again, and are no longer deferred."
        subject="Origin"
        columns={{ Messages: countOf }}
        empty="Nobody has passed yet."
      />
    </>
  )
}

function Reputation(): ReactElement {
  return (
    <>
      <RememberedSearch />
      <RememberedPanel
        path="/senders/reputation"
        title="Reputation"
        intro="What each client and proven domain has sent you; older mail counts for less. Forget one that has mended its ways."
        subject="Client or domain"
        columns={{ Messages: countOf, Spam: ({ spam, count }) => `${Math.round((100 * spam) / count)}%` }}
        empty="It builds up by itself as mail arrives from outside."
      />
    </>
  )
}

function Seen(): ReactElement {
  return (
    <>
      <RememberedSearch />
      <RememberedPanel
        path="/senders/seen"
        title="Tracking list"
        intro="Addresses and domains that write to you and are in neither Friends nor Spammers, the busiest first. Blocking one puts it in everyone’s Spammers."
        subject="Address or domain"
        columns={{ Messages: countOf }}
        empty="It fills by itself as mail arrives."
        mayBlock
      />
    </>
  )
}

export function SendersPage(): ReactElement {
  return (
    <Page
      title="Senders"
      intro="What others say about those who write to you, and what Postern remembers of them."
    >
      <TabSet
        tabs={{
          lists: ['DNS lists', <DnsLists key="lists" />],
          traps: ['Traps', <Traps key="traps" />],
          greylist: ['Greylist', <Greylist key="greylist" />],
          reputation: ['Reputation', <Reputation key="reputation" />],
          seen: ['Unlisted', <Seen key="seen" />],
        }}
      />
    </Page>
  )
}
