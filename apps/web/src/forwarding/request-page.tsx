import { Button, Stack, Text, Title } from '@mantine/core'
import type { RelayRequest } from '@postern/shared'
import { useMutation } from '@tanstack/react-query'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { showError } from '../app/requests.ts'
import { LoneCard } from '../components/lone-page.tsx'
import { MailedLink } from '../digest/mailed-link.tsx'

function Request({ token, email, address, isConfirmed }: RelayRequest & { token: string }): ReactElement {
  const answer = useMutation({
    mutationFn: (agrees: boolean) => api('POST', '/relay/answer', { token, agrees }).then(() => agrees),
    onError: showError,
  })
  const state = answer.data === false ? 'stopped' : answer.data || isConfirmed ? 'agreed' : 'asked'
  const [title, text] = {
    asked: ['Accept relayed mail?', `${email} asks to send copies of their mail to ${address}.`],
    agreed: [
      'You accept relayed mail',
      `Copies of mail for ${email} may go to ${address}. Come back to this link to stop them.`,
    ],
    stopped: [
      'No mail is relayed to you',
      `Nothing more for ${email} goes to ${address}, unless you agree to a new request.`,
    ],
  }[state]
  return (
    <LoneCard>
      <Stack>
        <div role="status">
          <Title order={1} size="h3">
            {title}
          </Title>
          <Text c="dimmed" size="sm" mt={4} style={{ overflowWrap: 'anywhere' }}>
            {text}
          </Text>
        </div>
        {state === 'asked' && (
          <Button disabled={answer.isPending} onClick={() => answer.mutate(true)}>
            Accept
          </Button>
        )}
        {state !== 'stopped' && (
          <Button variant="default" disabled={answer.isPending} onClick={() => answer.mutate(false)}>
            {state === 'asked' ? 'Decline' : 'Stop relayed mail'}
          </Button>
        )}
      </Stack>
    </LoneCard>
  )
}

export function RequestPage(): ReactElement {
  return (
    <MailedLink<RelayRequest> path="/relay/request">
      {(request, token) => <Request key={token} {...request} token={token} />}
    </MailedLink>
  )
}
