import { Anchor, Divider, Group, Paper, Progress, Stack, Text, Title } from '@mantine/core'
import type { Finding, JailMessage, ScoreReport } from '@postern/shared'
import { Link } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { signedPoints } from '../components/formats.ts'
import { useSession } from '../login/session.ts'
import { ReplyNotes } from '../replies/reply-notes.tsx'

function FindingRow({ finding, threshold }: { finding: Finding; threshold: number }): ReactElement {
  const { analyzer, code, points, detail } = finding
  const hasSettings = useSession().data?.rights.changeSettings
  return (
    <div>
      <Group justify="space-between" align="start" wrap="nowrap" gap="sm">
        <Text size="sm">
          {detail}{' '}
          {hasSettings && (
            <Anchor
              size="xs"
              underline="always"
              aria-label={`Setting: ${analyzer}.${code}`}
              renderRoot={(props) => <Link to={`/settings/${analyzer}`} hash={code} {...props} />}
            >
              Setting
            </Anchor>
          )}
        </Text>
        {points !== 0 && (
          <Text size="sm" fw={600} flex="none">
            {signedPoints(points)}
          </Text>
        )}
      </Group>
      {points !== 0 && (
        <Progress
          value={Math.min(100, (100 * Math.abs(points)) / Math.max(threshold, 1))}
          size={4}
          mt={6}
          color={points > 0 ? 'orange' : 'teal'}
          aria-label="Share of the spam threshold"
        />
      )}
    </div>
  )
}

/** A full bar is the spam threshold. */
export function Findings({
  report: { score, threshold, reason, findings },
}: {
  report: ScoreReport
}): ReactElement {
  return (
    <Stack gap="sm">
      <Group gap={8} align="baseline">
        <Text fz={28} fw={700} lh={1}>
          {score.toLocaleString()}
        </Text>
        <Text size="sm" c="dimmed">
          points; spam is above {threshold.toLocaleString()}
        </Text>
      </Group>
      {!findings.some((finding) => finding.detail === reason) && <Text size="sm">{reason}</Text>}
      {findings.length > 0 && <Divider />}
      {findings.map((finding) => (
        <FindingRow
          key={`${finding.analyzer} ${finding.code} ${finding.detail}`}
          finding={finding}
          threshold={threshold}
        />
      ))}
    </Stack>
  )
}

export function Report({ message }: { message: JailMessage }): ReactElement {
  const { envelope } = message
  return (
    <Paper component="aside" withBorder p="md" flex="1 1 260px" miw={0} aria-label="Report">
      <Stack gap="sm">
        <Title order={3} size="h5">
          {message.kind === 'spam' ? 'Why it was held' : 'Why it was delivered'}
        </Title>
        <Findings report={message} />
        <ReplyNotes message={message} />
        <Divider />
        <Text size="xs" c="dimmed">
          Sent by {envelope.from || 'an empty sender'} from {envelope.client}, which called itself{' '}
          {envelope.helo}.
        </Text>
      </Stack>
    </Paper>
  )
}
