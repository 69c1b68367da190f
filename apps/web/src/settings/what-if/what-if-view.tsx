import { Anchor, Button, Group, Stack, Text } from '@mantine/core'
import { useDebouncedValue } from '@mantine/hooks'
import type { Draft, SectionView, WhatIf } from '@postern/shared'
import { IconFlask } from '@tabler/icons-react'
import { keepPreviousData, useQuery } from '@tanstack/react-query'
import { Link } from '@tanstack/react-router'
import { type ReactElement, useState } from 'react'
import { api } from '../../app/api.ts'
import { useGet } from '../../app/requests.ts'
import { Failure, Loading, Notice } from '../../components/states.tsx'
import { useLayer, useSave } from '../layer.ts'
import { ChangedMail } from './changed-mail.tsx'
import { Histogram } from './histogram.tsx'

function Coverage({ result, onLeave }: { result: WhatIf; onLeave: (() => void) | undefined }): ReactElement {
  const { replayed, received, stored, storesGood, isNarrowed } = result
  const { path, user } = useLayer()
  return (
    <Text size="sm" c="dimmed">
      Replayed {replayed.toLocaleString()} of the {received.toLocaleString()} messages on record
      {replayed < stored && `: the newest of ${stored.toLocaleString()} that are stored`}.
      {isNarrowed && ' Only your own mail was used, because masters may not read users’ mail.'}
      {!storesGood && (
        <>
          {' Good mail is missing, so this cannot show what would be held by mistake. It is kept only with '}
          <Anchor
            inherit
            underline="always"
            renderRoot={(props) => (
              <Link
                {...props}
                to={`${path}/score`}
                search={{ user }}
                hash="score.storeGood"
                onClick={onLeave}
              />
            )}
          >
            Score and store
          </Anchor>
          .
        </>
      )}
    </Text>
  )
}

interface Props {
  draft: Draft
  onSaved?(): void
  onBack?(): void
}

export function WhatIfView({ draft, onSaved, onBack }: Props): ReactElement {
  const layer = useLayer()
  const [dragged, setDragged] = useState<number>()
  const [settled] = useDebouncedValue(dragged, 350)
  const withThreshold = (spam: number | undefined): Draft =>
    spam === undefined ? draft : { ...draft, set: { ...draft.set, 'score.spam': spam } }
  const replay = useQuery({
    queryKey: ['what-if', layer.api, withThreshold(settled)],
    queryFn: () => api<WhatIf>('POST', `${layer.api}/what-if`, withThreshold(settled)),
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: false,
    gcTime: 0,
  })
  const isLocked = useGet<SectionView>(`${layer.api}/sections/score`).data?.isLocked ?? true
  const save = useSave(onSaved ?? (() => replay.refetch()))
  const { data, error } = replay
  const threshold = dragged ?? data?.threshold.after
  const isStale = replay.isFetching || dragged !== settled
  const isUnchanged = Object.keys(draft).length === 0 && threshold === data?.threshold.before

  return (
    <Stack>
      {error && <Failure error={error} onRetry={replay.refetch} />}
      {!data && !error && <Loading />}
      {data?.replayed === 0 && (
        <Notice icon={<IconFlask />} title="No stored mail to replay">
          Come back when the jail holds some.
        </Notice>
      )}
      {data && threshold !== undefined && data.replayed > 0 && (
        <>
          <Histogram
            result={data}
            threshold={threshold}
            isStale={isStale}
            onChange={isLocked ? undefined : setDragged}
          />
          <ChangedMail messages={data.messages} isStale={isStale} showsRecipient={layer.name !== 'user'} />
        </>
      )}
      {data && <Coverage result={data} onLeave={onBack} />}
      <Group gap="xs" justify="end">
        <Text size="sm" c="dimmed" mr="auto">
          Nothing changes until you save, and stored mail stays where it is.
        </Text>
        {onBack && (
          <Button variant="default" onClick={onBack}>
            Back
          </Button>
        )}
        <Button
          disabled={isUnchanged}
          loading={save.isPending}
          onClick={() => save.mutate(withThreshold(dragged))}
        >
          {dragged === undefined || isUnchanged ? 'Save' : `Save with threshold ${dragged}`}
        </Button>
      </Group>
    </Stack>
  )
}
