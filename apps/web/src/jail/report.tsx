import { Divider, Group, Paper, Progress, Stack, Text, Title } from '@mantine/core'
import type { Finding, JailMessage } from '@postern/shared'
import type { ReactElement } from 'react'
import { signedPoints } from '../components/formats.ts'

function FindingRow({ finding, threshold }: { finding: Finding; threshold: number }): ReactElement {
  const share = Math.min(100, (100 * Math.abs(finding.points)) / Math.max(threshold, 1))
  return (
    <div>
      <Group justify="space-between" align="start" wrap="nowrap" gap="sm">
        <Text size="sm">{finding.detail}</Text>
        {finding.points !== 0 && (
          <Text size="sm" fw={600} flex="none">
            {signedPoints(finding.points)}
          </Text>
        )}
      </Group>
      {finding.points !== 0 && (
        <Progress
          value={share}
          size={4}
          mt={6}
          color={finding.points > 0 ? 'orange' : 'teal'}
          aria-label="Share of the spam threshold"
        />
      )}
    </div>
  )
}

export function Report({ message }: { message: JailMessage }): ReactElement {
  const { findings, reason, score, threshold, envelope } = message
  const isReasonAFinding = findings.some((finding) => finding.detail === reason)
  return (
    <Paper component="aside" withBorder p="lg" flex="1 1 280px" aria-label="Report">
      <Stack gap="sm">
        <Title order={3} size="h5">
          {message.kind === 'spam' ? 'Why it was held' : 'Why it was delivered'}
        </Title>
        <Group gap={8} align="baseline">
          <Text fz={30} fw={700} lh={1}>
            {score.toLocaleString()}
          </Text>
          <Text size="sm" c="dimmed">
            points; spam is above {threshold.toLocaleString()}
          </Text>
        </Group>
        {!isReasonAFinding && <Text size="sm">{reason}</Text>}
        {findings.length > 0 && <Divider />}
        {findings.map((finding) => (
          <FindingRow
            key={`${finding.analyzer} ${finding.code} ${finding.detail}`}
            finding={finding}
            threshold={threshold}
          />
        ))}
        <Divider />
        <Text size="xs" c="dimmed">
          Sent by {envelope.from || 'an empty sender'} from {envelope.client}, which called itself{' '}
          {envelope.helo}.
        </Text>
      </Stack>
    </Paper>
  )
}
