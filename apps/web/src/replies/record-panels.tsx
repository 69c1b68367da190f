import { Alert, Button, Text } from '@mantine/core'
import type { ReplyRecord, StampRecord, StampState } from '@postern/shared'
import { IconEye } from '@tabler/icons-react'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { useChange, usePages } from '../app/requests.ts'
import { DataTable } from '../components/data-table.tsx'
import { longTime } from '../components/formats.ts'
import { Loaded, ShowMore } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import type { PanelProps } from '../settings/panels.ts'
import { fateOf } from './reply-notes.tsx'

const PAGE = { limit: 10 }
const STATES: Record<StampState, string> = {
  open: 'Started',
  pending: 'Pending',
  paid: 'Paid',
  declined: 'Declined',
  mismatch: 'Does not match',
  abandoned: 'Abandoned',
}

function Explained({ text, note }: { text: string; note: string }): ReactElement {
  return (
    <div>
      {text}
      <Text size="xs" c="dimmed">
        {note}
      </Text>
    </div>
  )
}

export function RepliesPanel({ layer }: PanelProps): ReactNode {
  const enabled = layer.name !== 'installation'
  const replies = usePages<ReplyRecord>(`${layer.api}/replies`, PAGE, { enabled })
  if (!enabled) return null
  return (
    <Panel
      title="Latest replies"
      intro="Only a sender whom SPF or DKIM proves is answered, and at most once an hour."
    >
      <Loaded query={replies}>
        {(rows) => (
          <DataTable
            label="Latest replies"
            rows={rows}
            keyOf={({ id }) => id}
            columns={{
              Sender: ({ to }) => to || 'None',
              ...(layer.name === 'tenant' && { User: ({ account }: ReplyRecord) => account }),
              When: ({ at }) => longTime(at),
              Reply: (reply) => <Explained text={`${reply.title} ${fateOf(reply)}`} note={reply.note} />,
            }}
            empty="None yet. Switch on Turing, EMail Stamps, the Bouncer, the Block notice or the Auto Responder."
          />
        )}
      </Loaded>
      <ShowMore query={replies} />
    </Panel>
  )
}

function Ledger({ layer }: Pick<PanelProps, 'layer'>): ReactElement {
  const stamps = usePages<StampRecord>(`${layer.api}/stamps`, PAGE)
  const reconcile = useChange(() => api<Record<string, number>>('POST', `${layer.api}/stamps/reconcile`), {
    done: ({ checked, paid, failed }) =>
      `${checked} checked, ${paid} paid${failed ? `, ${failed} without an answer` : ''}`,
  })
  const button = Boolean(stamps.data?.length) && (
    <Button variant="default" loading={reconcile.isPending} onClick={() => reconcile.mutate()}>
      Check with PayPal
    </Button>
  )
  return (
    <Panel title="Ledger" intro="Unsettled payments are checked every 15 minutes." actions={button}>
      <Loaded query={stamps}>
        {(rows) => (
          <DataTable
            label="Stamps"
            rows={rows}
            keyOf={({ id }) => id}
            columns={{
              Sender: ({ sender }) => sender,
              ...(layer.name === 'tenant' && { User: ({ account }: StampRecord) => account }),
              When: ({ at }) => longTime(at),
              Price: ({ amount, currency }) => `${amount} ${currency}`,
              State: ({ state, note, captureId }) => (
                <Explained text={STATES[state]} note={note || (captureId ?? '')} />
              ),
            }}
            empty="Payments appear here once a sender starts one."
          />
        )}
      </Loaded>
      <ShowMore query={stamps} />
    </Panel>
  )
}

export function StampsPanel({ layer }: PanelProps): ReactElement {
  return (
    <>
      <Alert color="orange" icon={<IconEye />} title="The payer sees your PayPal address">
        PayPal shows it, with the name on the account, to anyone who starts a payment, spammers included.
      </Alert>
      {layer.name !== 'installation' && <Ledger layer={layer} />}
    </>
  )
}
