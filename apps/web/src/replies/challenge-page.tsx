import { Text } from '@mantine/core'
import type { ChallengeView } from '@postern/shared'
import { useMutation, useQuery } from '@tanstack/react-query'
import { useLocation } from '@tanstack/react-router'
import type { ReactElement } from 'react'
import { api, queryClient } from '../app/api.ts'
import { FormPage } from '../components/form-page.tsx'
import { Loading } from '../components/states.tsx'
import { EndingPage } from './ending-page.tsx'
import { TuringForm } from './turing-form.tsx'

function StampForm({ token, held, price }: { token: string; held: string; price: string }): ReactElement {
  const order = useMutation({
    mutationFn: () => api<{ url: string }>('POST', '/challenge/order', { token }),
    onSuccess: ({ url }) => window.location.assign(url),
  })
  return (
    <FormPage
      title="Deliver your message"
      intro={`${held} A stamp has it delivered at once.`}
      submitLabel="Pay with PayPal"
      status={order}
      onSubmit={() => order.mutate()}
    >
      <Text fz={32} fw={700} ta="center">
        {price}
      </Text>
      <Text size="sm" c="dimmed">
        You pay on PayPal’s own page. The money goes to the recipient.
      </Text>
    </FormPage>
  )
}

/** Mail scanners open links, so opening this one uses nothing up. */
export function ChallengePage(): ReactElement {
  const token = useLocation().hash
  const queryKey = ['challenge', token]
  const { data, error } = useQuery({
    queryKey,
    queryFn: () => api<ChallengeView>('POST', '/challenge', { token }),
    staleTime: Number.POSITIVE_INFINITY,
  })
  if (!data) return error ? <EndingPage title="This link does not work" text={error.message} /> : <Loading />
  const { kind, state, to, waiting, price } = data
  if (state === 'passed') {
    const text =
      waiting > 0
        ? `Some of your mail stays held, and only ${to} can release it.`
        : `Your mail is on its way to ${to}. There is no need to send it again.`
    return <EndingPage title="Thank you" text={text} />
  }
  if (state === 'expired')
    return (
      <EndingPage
        title="This link has expired"
        text={`No message to ${to} is waiting any more. It was delivered or deleted.`}
      />
    )
  const held = `${waiting === 1 ? `Your message to ${to} is` : `Your ${waiting} messages to ${to} are`} being held.`
  if (kind === 'turing')
    return (
      <TuringForm token={token} held={held} onPassed={(view) => queryClient.setQueryData(queryKey, view)} />
    )
  if (!price) return <EndingPage title="No stamps are on sale" text={`${held} Try this link again later.`} />
  return <StampForm token={token} held={held} price={price} />
}
