import { Button, Checkbox, Code, List, Paper, Text, Textarea, TextInput } from '@mantine/core'
import { fillWording, type SectionView, WELCOME_PLACEHOLDERS, type Wording } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { useSession } from '../login/session.ts'
import { saveSection, settingOf, useTenantSection } from '../settings/tenant-section.ts'
import { openNotifyForm } from './notify-form.tsx'

function Preview(wording: Wording): ReactElement {
  const domain = useSession().data?.email.split('@').at(-1) ?? ''
  const samples: Record<keyof typeof WELCOME_PLACEHOLDERS, string> = {
    email: `someone@${domain}`,
    link: `${location.origin}/password#…`,
    url: location.origin,
    organisation: domain,
  }
  const { subject, text } = fillWording(wording, samples)
  return (
    <Paper component="section" aria-label="Preview" p="md" bg="var(--postern-sunken)">
      <Text size="xs" c="dimmed">
        Preview, with sample values
      </Text>
      <Text fw={600}>{subject}</Text>
      <Text size="sm" mt="xs" style={{ whiteSpace: 'pre-wrap' }}>
        {text}
      </Text>
    </Paper>
  )
}

function letterOf(section: SectionView, which: 'value' | 'inherited'): Wording {
  return { subject: `${settingOf(section, 'subject')[which]}`, text: `${settingOf(section, 'text')[which]}` }
}

function Editor({ section }: { section: SectionView }): ReactElement {
  const saved = letterOf(section, 'value')
  const [letter, setLetter] = useState(saved)
  const automatic = settingOf(section, 'automatic')
  const isUnsaved = letter.subject.trim() !== saved.subject || letter.text.trim() !== saved.text
  return (
    <Panel
      title="The message"
      intro={isUnsaved ? 'Save your changes before you send it.' : section.help}
      actions={
        <Button variant="default" disabled={isUnsaved} onClick={openNotifyForm}>
          Send it…
        </Button>
      }
    >
      <Form
        submitLabel="Save"
        done="Saved"
        send={({ isOn }) => saveSection(section, { ...letter, automatic: isOn('automatic') })}
        otherButtons={
          <Button variant="default" onClick={() => setLetter(letterOf(section, 'inherited'))}>
            Use the default text
          </Button>
        }
      >
        <TextInput
          label="Subject"
          value={letter.subject}
          onChange={({ currentTarget }) => setLetter({ ...letter, subject: currentTarget.value })}
        />
        <Textarea
          label="Text"
          autosize
          minRows={6}
          value={letter.text}
          onChange={({ currentTarget }) => setLetter({ ...letter, text: currentTarget.value })}
        />
        <List size="sm" c="dimmed" listStyleType="none" p={0} aria-label="Placeholders">
          {Object.entries(WELCOME_PLACEHOLDERS).map(([name, meaning]) => (
            <List.Item key={name}>
              <Code>{`{${name}}`}</Code> {meaning}
            </List.Item>
          ))}
        </List>
        <Preview {...letter} />
        <Checkbox {...automatic.labels} defaultChecked={automatic.value === true} />
      </Form>
    </Panel>
  )
}

export function WelcomeTab(): ReactElement {
  return <Loaded query={useTenantSection('welcome')}>{(section) => <Editor section={section} />}</Loaded>
}
