import { Anchor, Box, Button, Checkbox, Group, Paper, Stack, Text, Title } from '@mantine/core'
import type { ActionResult, DigestPage as Digest, DigestAction } from '@postern/shared'
import { IconInbox } from '@tabler/icons-react'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange } from '../app/requests.ts'
import { Brand } from '../components/brand.tsx'
import { confirm } from '../components/dialogs.tsx'
import { counted, longTime } from '../components/formats.ts'
import { Notice } from '../components/states.tsx'
import classes from './digest.module.css'
import { DigestRow } from './digest-row.tsx'
import { MailedLink } from './mailed-link.tsx'

type Props = Digest & { token: string }

const TITLES: Record<DigestAction, string> = {
  release: 'Release',
  'release-friend': 'Release and befriend',
  spammer: 'Block',
}

function Messages({ token, items, actions }: Props): ReactElement {
  const [chosen, setChosen] = useState<string[]>([])
  const [results, setResults] = useState<ActionResult[]>([])
  const change = useChange(
    (request: { action: DigestAction; acceptDanger: boolean }) =>
      api<{ results: ActionResult[] }>('POST', '/digest/actions', { ...request, token, ids: chosen }),
    {
      onSuccess(answer) {
        setResults((earlier) => [...answer.results, ...earlier])
        setChosen([])
      },
    },
  )

  function act(action: DigestAction): void {
    const dangerous = items.filter(
      ({ id, state, isDangerous }) => chosen.includes(id) && state === 'held' && isDangerous,
    )
    if (action === 'spammer' || dangerous.length === 0) change.mutate({ action, acceptDanger: false })
    else
      confirm(
        'Release a dangerous original?',
        `${counted(dangerous.length, 'message holds', 'messages hold')} something that can harm your computer. It will arrive as it was sent, with nothing removed.`,
        'Release anyway',
        () => change.mutate({ action, acceptDanger: true }),
      )
  }

  const last = change.data?.results
  return (
    <Paper withBorder shadow="xs">
      <Group className={classes.bar} justify="space-between" gap="sm">
        <Checkbox
          label="Select all"
          checked={chosen.length === items.length}
          indeterminate={chosen.length > 0 && chosen.length < items.length}
          onChange={() => setChosen(chosen.length < items.length ? items.map(({ id }) => id) : [])}
        />
        <Text size="sm" c="dimmed" role="status" flex={1} ta="right">
          {chosen.length > 0
            ? `${chosen.length} selected`
            : last && `Done for ${last.filter(({ isDone }) => isDone).length} of ${last.length}`}
        </Text>
        <Group gap={6}>
          {actions.map((action) => (
            <Button
              key={action}
              px={10}
              variant={action === 'release' ? 'filled' : 'default'}
              disabled={chosen.length === 0 || change.isPending}
              loading={change.isPending && change.variables.action === action}
              onClick={() => act(action)}
            >
              {TITLES[action]}
            </Button>
          ))}
        </Group>
      </Group>
      <ul className={classes.list}>
        {items.map((item) => (
          <DigestRow
            key={item.id}
            item={item}
            result={results.find(({ id }) => id === item.id)}
            isChosen={chosen.includes(item.id)}
            onToggle={() =>
              setChosen(
                chosen.includes(item.id) ? chosen.filter((id) => id !== item.id) : [...chosen, item.id],
              )
            }
          />
        ))}
      </ul>
    </Paper>
  )
}

function Contents(digest: Props): ReactElement {
  const { email, items, total, expiresAt } = digest
  return (
    <Box component="main" mih="100dvh" p={{ base: 'xs', sm: 'xl' }} bg="var(--postern-sunken)">
      <Stack maw={760} mx="auto">
        <Brand />
        <div>
          <Title order={1} size="h3">
            Held mail
          </Title>
          <Text c="dimmed" size="sm">
            For {email}. The most likely good come first.
          </Text>
        </div>
        {items.length > 0 ? (
          <Messages {...digest} />
        ) : (
          <Notice icon={<IconInbox />} title="Nothing is left here">
            The messages of this digest have been deleted, or have expired.
          </Notice>
        )}
        <Text size="sm" c="dimmed">
          {total > items.length && `These are the first ${items.length} of ${total.toLocaleString()}. `}
          This link works until {longTime(expiresAt)}. To read a message, or to see older ones,{' '}
          <Anchor href="/" inherit underline="always">
            open your Mail Jail
          </Anchor>
          .
        </Text>
      </Stack>
    </Box>
  )
}

export function DigestPage(): ReactElement {
  return (
    <MailedLink<Digest> path="/digest/messages">
      {(digest, token) => <Contents key={token} {...digest} token={token} />}
    </MailedLink>
  )
}
