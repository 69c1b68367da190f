import { Anchor, Text } from '@mantine/core'
import type { Payment, StampState } from '@postern/shared'
import { useMutation, useQuery } from '@tanstack/react-query'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { usePathPart } from '../app/url-state.ts'
import { FormPage } from '../components/form-page.tsx'
import { Loading } from '../components/states.tsx'
import { EndingPage } from './ending-page.tsx'

const ENDINGS: Record<StampState, { title: string; text: string; mayRetry?: boolean }> = {
  paid: { title: 'Thank you', text: 'Your stamp is paid, and your mail is on its way.' },
  pending: {
    title: 'Your payment is pending',
    text: 'Your mail is delivered as soon as PayPal completes it. There is nothing more to do.',
  },
  open: { title: 'Nothing was paid yet', text: 'PayPal has no approval from you.', mayRetry: true },
  declined: { title: 'PayPal declined the payment', text: 'Your mail is still held.', mayRetry: true },
  abandoned: { title: 'This payment has lapsed', text: 'Nothing was charged.', mayRetry: true },
  mismatch: {
    title: 'The payment does not match',
    text: 'PayPal reports another payment than was ordered, so your mail is still held. If you were charged, ask for a refund through PayPal.',
  },
}

/** Where PayPal sends the payer back. The money is taken by the button, not by opening the page. */
export function PaymentPage(): ReactElement {
  const token = usePathPart('stamp')
  const found = useQuery({
    queryKey: ['payment', token],
    queryFn: () => api<Payment>('POST', '/challenge/payment', { token }),
  })
  const complete = useMutation({
    mutationFn: () => api<Payment>('POST', '/challenge/payment/complete', { token }),
  })
  const payment = complete.data ?? found.data
  if (!payment)
    return found.error ? (
      <EndingPage title="This link does not work" text={found.error.message} />
    ) : (
      <Loading />
    )
  if (payment.state === 'open' && !complete.data)
    return (
      <FormPage
        title="One last step"
        intro="Complete the payment that you approved at PayPal, and your mail is delivered."
        submitLabel="Complete the payment"
        status={complete}
        onSubmit={() => complete.mutate()}
      >
        <Text fz={32} fw={700} ta="center">
          {payment.price}
        </Text>
      </FormPage>
    )
  const { title, text, mayRetry } = ENDINGS[payment.state]
  return (
    <EndingPage title={title} text={text}>
      {mayRetry && payment.challengeUrl && (
        <Anchor href={payment.challengeUrl} size="sm">
          Try again
        </Anchor>
      )}
    </EndingPage>
  )
}
