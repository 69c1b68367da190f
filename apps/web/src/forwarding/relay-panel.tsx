import { Button, Text, TextInput } from '@mantine/core'
import type { RelayStatus } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import type { PanelProps } from '../settings/panels.ts'

function describe({ address, state, isAllowed }: RelayStatus): string {
  if (!isAllowed)
    return 'Your organisation does not allow relaying. A master can allow it in the shared settings.'
  return {
    none: 'Postern mails a link to the address. Nothing is relayed until someone there agrees.',
    asked: `Waiting for ${address} to agree. The link is in that mailbox.`,
    expired: `${address} did not answer in time. Ask again.`,
    confirmed: `${address} has agreed. Choose below what it gets, or relay single messages from the jail.`,
    refused: `Your organisation no longer allows relaying to ${address}. Choose another address.`,
  }[state]
}

function Address({
  path,
  status,
  isLocked,
}: {
  path: string
  status: RelayStatus
  isLocked: boolean
}): ReactElement {
  const remove = useChange(() => api('DELETE', path), { done: 'Nothing more is relayed.' })
  const removeButton = status.address && (
    <Button variant="default" w="fit-content" loading={remove.isPending} onClick={() => remove.mutate()}>
      Remove the address
    </Button>
  )
  const mayAsk = status.isAllowed && !isLocked && status.state !== 'confirmed'
  return (
    <>
      <Text size="sm">{describe(status)}</Text>
      {mayAsk ? (
        <Form
          key={status.address}
          submitLabel="Ask it to confirm"
          send={(fields) => api('PUT', path, { address: fields.text('address') })}
          done="The request is on its way."
          otherButtons={removeButton}
        >
          <TextInput
            name="address"
            type="email"
            label="Relay to"
            required
            maw={420}
            defaultValue={status.address ?? ''}
          />
        </Form>
      ) : (
        removeButton
      )}
    </>
  )
}

export function RelayPanel({ layer, section }: PanelProps): ReactElement | null {
  const path = `${layer.api}/relay-address`
  const isPersonal = layer.name === 'user'
  const query = useGet<RelayStatus>(path, undefined, { enabled: isPersonal })
  if (!isPersonal) return null
  return (
    <Panel title="Relay address">
      <Loaded query={query}>
        {(status) => <Address path={path} status={status} isLocked={section.isLocked} />}
      </Loaded>
    </Panel>
  )
}
