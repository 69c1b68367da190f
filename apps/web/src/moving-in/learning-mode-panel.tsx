import { Switch, Text, TextInput } from '@mantine/core'
import type { MailboxAnswer, SectionView } from '@postern/shared'
import { type ReactNode, useState } from 'react'
import { api } from '../app/api.ts'
import { useGet } from '../app/requests.ts'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { useSave } from '../settings/layer.ts'
import type { PanelProps } from '../settings/panels.ts'

const KEY = 'recipients.unknown'
const MEANINGS: Record<MailboxAnswer['answer'], string> = {
  exists: 'The mailbox exists, so its first message would create an account.',
  'unknown-user': 'There is no such mailbox, so its mail would be refused.',
  'accepts-all':
    'The server accepts every address, so nothing can be learned from it. Make it refuse unknown users, or name another host below.',
  'no-answer': 'The server did not say, so senders would be told to try again later.',
}

export function LearningModePanel({ layer }: PanelProps): ReactNode {
  const recipients = useGet<SectionView>(`${layer.api}/sections/recipients`)
  const save = useSave()
  const [result, setResult] = useState<MailboxAnswer>()
  if (layer.name !== 'tenant') return null
  return (
    <Panel
      title="Unknown recipients"
      intro="No message is sent to ask. Switch it off again once everyone has an account."
    >
      <Loaded query={recipients}>
        {({ settings }) => (
          <Switch
            label="Learn their accounts"
            description="Switching this off refuses them."
            checked={settings.find(({ key }) => key === KEY)?.value === 'learn'}
            onChange={(event) =>
              save.mutate({ set: { [KEY]: event.currentTarget.checked ? 'learn' : 'refuse' } })
            }
          />
        )}
      </Loaded>
      <Form
        submitLabel="Ask the server"
        send={(fields) =>
          api<MailboxAnswer>('POST', '/learning-mode/test', { address: fields.text('address') })
        }
        onSuccess={setResult}
      >
        <TextInput
          name="address"
          label="Try an address"
          description="It uses the saved options, and creates nothing."
          maw={420}
          required
          onChange={() => setResult(undefined)}
        />
        {result && (
          <Text size="sm" role="status">
            <b>{MEANINGS[result.answer]}</b> {result.reply}
          </Text>
        )}
      </Form>
    </Panel>
  )
}
