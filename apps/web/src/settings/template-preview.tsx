import { Divider, Paper, Text } from '@mantine/core'
import { type FieldSchema, fillWording, type SectionView } from '@postern/shared'
import type { ReactNode } from 'react'
import { Panel } from '../components/page.tsx'
import type { Edits } from './edits.ts'

/** For a section with a mail template: the message as it reads with the unsaved edits. */
export function TemplatePreview({ section, edits }: { section: SectionView; edits: Edits }): ReactNode {
  const [subject, text] = ['subject', 'text'].map((name) =>
    section.settings.find(({ key }) => key === `${section.id}.${name}`),
  )
  const { placeholders }: FieldSchema = text?.schema ?? {}
  if (!subject || !text || !placeholders) return null
  const wording = {
    subject: String(edits.of(subject.key, subject).value ?? ''),
    text: String(edits.of(text.key, text).value ?? ''),
  }
  const filled = fillWording(wording, placeholders)
  return (
    <Panel title="Preview" intro="With made-up values in place of the placeholders.">
      <Paper p="md" bg="var(--postern-sunken)">
        <Text fw={600}>{filled.subject}</Text>
        <Divider my="sm" />
        <Text size="sm" style={{ whiteSpace: 'pre-wrap' }}>
          {filled.text}
        </Text>
      </Paper>
    </Panel>
  )
}
