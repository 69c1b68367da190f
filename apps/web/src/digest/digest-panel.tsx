import { Button, Group, Text } from '@mantine/core'
import type { DigestStatus } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { counted, longTime } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { useSave } from '../settings/layer.ts'
import type { PanelProps } from '../settings/panels.ts'

const ZONE = 'digest.timeZone'

function NextDigest({ layer, section }: PanelProps): ReactElement {
  const path = `${layer.api}/digest`
  const status = useGet<DigestStatus>(path)
  const send = useChange(() => api<{ count: number }>('POST', path), {
    done: ({ count }) => (count > 0 ? 'The digest is on its way.' : 'Nothing new was held.'),
  })
  const save = useSave()
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions()
  const offersZone =
    !layer.user && !section.isLocked && section.settings.find(({ key }) => key === ZONE)?.value !== timeZone
  return (
    <Panel title="Next digest">
      <Loaded query={status}>
        {({ waiting, nextAt }) => (
          <>
            <Text size="sm">
              {nextAt
                ? `${longTime(nextAt)}${waiting > 0 ? `, with ${counted(waiting, 'message')} so far` : ', if anything is held by then'}.`
                : 'None: digests are off, or this account may not use the Mail Jail.'}
            </Text>
            <Group gap="xs">
              <Button
                variant="default"
                disabled={waiting === 0}
                loading={send.isPending}
                onClick={() => send.mutate()}
              >
                Send it now
              </Button>
              {offersZone && (
                <Button variant="default" onClick={() => save.mutate({ set: { [ZONE]: timeZone } })}>
                  Use my time zone, {timeZone}
                </Button>
              )}
            </Group>
          </>
        )}
      </Loaded>
    </Panel>
  )
}

export function DigestPanel(props: PanelProps): ReactElement | null {
  return props.layer.name === 'user' ? <NextDigest {...props} /> : null
}
