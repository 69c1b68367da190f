import { Anchor, Group, Image, Text, TextInput } from '@mantine/core'
import { type ChallengeView, PUZZLE_VARIANTS, type Puzzle, type PuzzleRequest } from '@postern/shared'
import { keepPreviousData, useMutation, useQuery } from '@tanstack/react-query'
import { solveChallenge } from 'altcha-lib'
import { deriveKey } from 'altcha-lib/algorithms/web/pbkdf2'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { FormPage } from '../components/form-page.tsx'
import { Loading } from '../components/states.tsx'
import { EndingPage } from './ending-page.tsx'

interface Props {
  token: string
  /** A sentence about the mail that waits. */
  held: string
  onPassed(view: ChallengeView): void
}

async function sendAnswer(request: PuzzleRequest, { work }: Puzzle, answer: string): Promise<ChallengeView> {
  if (!window.isSecureContext) throw new Error('Your browser can do this check only on an https:// page.')
  const solution = await solveChallenge({ challenge: work, deriveKey, timeout: 300_000 })
  if (!solution) throw new Error('Your browser took too long over its part. Try again, or on another device.')
  return api<ChallengeView>('POST', '/challenge/answer', { ...request, answer, work, solution })
}

export function TuringForm({ token, held, onPassed }: Props): ReactElement {
  const [request, setRequest] = useState<PuzzleRequest>({ token, form: 'letters', variant: 0 })
  const [answer, setAnswer] = useState('')
  const puzzle = useQuery({
    queryKey: ['puzzle', request],
    queryFn: () => api<Puzzle>('POST', '/challenge/puzzle', request),
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: false,
    gcTime: 0,
  })
  const check = useMutation({
    mutationFn: (shown: Puzzle) => sendAnswer(request, shown, answer),
    onSuccess: onPassed,
    async onError() {
      await puzzle.refetch()
      setAnswer('')
    },
  })
  function change(changed: Partial<PuzzleRequest>): void {
    setRequest({ ...request, ...changed })
    setAnswer('')
    check.reset()
  }
  if (puzzle.error) return <EndingPage title="Your message is still held" text={puzzle.error.message} />
  const shown = puzzle.data
  if (!shown) return <Loading />
  const link = { component: 'button', type: 'button', size: 'sm', disabled: check.isPending } as const
  return (
    <FormPage
      title="Deliver your message"
      intro={`${held} Show that you are a person, and it is delivered.`}
      submitLabel="Deliver my message"
      status={check}
      onSubmit={() => check.mutate(shown)}
      footer={
        <Group justify="space-between" gap="xs">
          <Anchor {...link} onClick={() => change({ variant: (request.variant + 1) % PUZZLE_VARIANTS })}>
            Show another
          </Anchor>
          <Anchor {...link} onClick={() => change({ form: shown.image ? 'words' : 'letters' })}>
            {shown.image ? 'Ask me in words instead' : 'Show a picture instead'}
          </Anchor>
        </Group>
      }
    >
      {shown.image && (
        <Image
          src={shown.image}
          radius="sm"
          alt="Six distorted letters. To do without the picture, choose “Ask me in words instead”."
        />
      )}
      <TextInput
        key={shown.question}
        label={shown.question}
        value={answer}
        onChange={(event) => setAnswer(event.currentTarget.value)}
        required
        withAsterisk={false}
        autoFocus={!shown.image}
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        maxLength={200}
      />
      <Text size="xs" c="dimmed" role="status">
        {check.isPending
          ? 'Your browser is working…'
          : 'Your browser will then work for a few seconds, which deters bulk senders.'}
      </Text>
    </FormPage>
  )
}
