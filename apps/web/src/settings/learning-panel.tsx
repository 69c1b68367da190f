import { Button, FileButton, Group, Progress, SimpleGrid, Text } from '@mantine/core'
import type { ModelState, SectionView, Training } from '@postern/shared'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { confirm } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import type { PanelProps } from './panels.ts'

const told = ({ learned, total }: Training): string =>
  total === 0
    ? 'There was nothing to learn from'
    : `Learned ${learned} of ${total}${learned < total ? '; the rest were known already, or are test mail' : ''}`

function Figure({
  label,
  count,
  children,
}: {
  label: string
  count: number
  children?: ReactNode
}): ReactElement {
  return (
    <div>
      <Text size="xl" fw={650}>
        {count.toLocaleString()}
      </Text>
      <Text size="sm" c="dimmed">
        {label}
      </Text>
      {children}
    </div>
  )
}

function Readiness({ state }: { state: ModelState }): ReactElement {
  const { ready, readyAt, shared } = state
  const progress = (kind: 'good' | 'spam'): ReactNode =>
    !ready && (
      <Progress
        mt={6}
        aria-label={`Enough ${kind} mail`}
        value={Math.min(100, (100 * state[kind]) / readyAt)}
      />
    )
  return (
    <>
      <Text size="sm">
        <b>{ready ? 'Ready.' : 'Not ready yet.'}</b>{' '}
        {ready
          ? 'The filter gives points by what it has learned.'
          : `The filter gives no points until it has seen ${readyAt} good messages and ${readyAt} spam.`}
        {shared &&
          ` These personal lessons add to the organisation’s, which has seen ${shared.good.toLocaleString()} good and ${shared.spam.toLocaleString()} spam.`}
      </Text>
      <SimpleGrid cols={{ base: 2, sm: 4 }}>
        <Figure label="Good messages" count={state.good}>
          {progress('good')}
        </Figure>
        <Figure label="Spam messages" count={state.spam}>
          {progress('spam')}
        </Figure>
        <Figure label="Words" count={state.words} />
        <Figure label="Lessons waiting" count={state.waiting} />
      </SimpleGrid>
    </>
  )
}

function Teaching({ path, isShared }: { path: string; isShared: boolean }): ReactElement {
  async function upload({ files, as }: { files: File[]; as: string }): Promise<Training> {
    const sum = { learned: 0, total: 0 }
    for (const file of files) {
      const { learned, total } = await api<Training>('POST', `${path}/file?as=${as}`, file).catch((error) => {
        throw new Error(`${file.name}: ${error.message}`)
      })
      sum.learned += learned
      sum.total += total
    }
    return sum
  }
  const fromFiles = useChange(upload, { done: told })
  const fromJail = useChange(() => api<Training>('POST', `${path}/jail`), { done: told })
  const reset = useChange(() => api('DELETE', path), { done: 'The filter starts afresh' })
  const loss = isShared
    ? 'The organisation’s model and every user’s personal lessons will be forgotten.'
    : 'The personal lessons will be forgotten. The organisation’s stay.'
  return (
    <>
      <Text size="sm" c="dimmed">
        Teach it with .eml or mbox files, or from the jail: released, marked and stored good mail counts as
        good, and the rest as spam.
      </Text>
      <Group gap="xs">
        {Object.entries({ good: 'Teach good mail', spam: 'Teach spam' }).map(([as, label]) => (
          <FileButton
            key={as}
            multiple
            inputProps={{ 'aria-label': `Files of ${as}` }}
            onChange={(files) => files.length > 0 && fromFiles.mutate({ files, as })}
          >
            {(props) => (
              <Button
                {...props}
                variant="default"
                loading={fromFiles.isPending && fromFiles.variables.as === as}
              >
                {label}
              </Button>
            )}
          </FileButton>
        ))}
        <Button variant="default" loading={fromJail.isPending} onClick={() => fromJail.mutate()}>
          Train from the jail
        </Button>
        <Button
          variant="default"
          loading={reset.isPending}
          onClick={() => confirm('Reset learning?', loss, 'Reset', reset.mutate)}
        >
          Reset learning
        </Button>
      </Group>
    </>
  )
}

export function LearningPanel({ layer }: PanelProps): ReactNode {
  const path = `${layer.api}/model`
  const enabled = layer.name !== 'installation'
  const state = useGet<ModelState>(path, undefined, { enabled })
  // The learners share one model, which the Bayesian page's lock guards.
  const isLocked = useGet<SectionView>(`${layer.api}/sections/bayes`).data?.isLocked
  if (!enabled) return null
  return (
    <Panel title="What it has learned">
      <Loaded query={state}>{(data) => <Readiness state={data} />}</Loaded>
      {isLocked === false && <Teaching path={path} isShared={layer.name === 'tenant'} />}
    </Panel>
  )
}
