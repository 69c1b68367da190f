import { Button, Code, Group, Switch, Text } from '@mantine/core'
import type { Signing } from '@postern/shared'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { confirm } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import type { PanelProps } from '../settings/panels.ts'

function Key({ isOn, records }: Signing): ReactElement {
  const turn = useChange((wanted: boolean) => api('PATCH', '/signing', { isOn: wanted }), { done: 'Saved' })
  const remove = useChange(() => api('DELETE', '/signing'), { done: 'The key is deleted' })
  const loss = 'Replies go unsigned until you create and publish another.'
  return (
    <>
      <Text size="sm">
        Publish a TXT record at {records.length === 1 ? 'this name' : 'each of these names'}:
      </Text>
      <Code block style={{ whiteSpace: 'pre-wrap' }}>
        {records.map(({ name }) => name).join('\n')}
      </Code>
      <Text size="sm">With this value:</Text>
      <Code block style={{ whiteSpace: 'pre-wrap', wordBreak: 'break-all' }}>
        {records[0]?.value}
      </Code>
      <Group justify="space-between">
        <Switch
          label="Sign replies"
          checked={isOn}
          onChange={(event) => turn.mutate(event.currentTarget.checked)}
        />
        <Button variant="default" onClick={() => confirm('Delete the key?', loss, 'Delete', remove.mutate)}>
          Delete the key
        </Button>
      </Group>
    </>
  )
}

export function SigningPanel({ layer }: PanelProps): ReactNode {
  const enabled = layer.name === 'tenant'
  const signing = useGet<Signing>('/signing', undefined, { enabled })
  const create = useChange(() => api('POST', '/signing'))
  if (!enabled) return null
  const button = signing.data?.hasKey === false && (
    <Button variant="default" loading={create.isPending} onClick={() => create.mutate()}>
      Create a key
    </Button>
  )
  return (
    <Panel
      title="DKIM signature"
      intro="Signed replies are less often taken for spam. You need no key if your mail server signs what it sends."
      actions={button}
    >
      <Loaded query={signing}>{(data) => data.hasKey && <Key {...data} />}</Loaded>
    </Panel>
  )
}
