import { Code, Group, Stack, Text } from '@mantine/core'
import type { RecoveryCodes, TwoStepOffer } from '@postern/shared'
import { useQuery } from '@tanstack/react-query'
import { QRCodeSVG } from 'qrcode.react'
import { type ReactElement, type ReactNode, useState } from 'react'
import { api } from '../app/api.ts'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { ShownOnce } from '../components/shown-once.tsx'
import { CodeInput } from '../login/code-input.tsx'

export const KEEP_CODES =
  'Keep these recovery codes somewhere safe. Each logs you in once without your phone. They are not shown again.'

export function TwoStepSetup({
  onDone,
  otherButtons,
}: {
  onDone(): void
  otherButtons?: ReactNode
}): ReactElement {
  const [codes, setCodes] = useState<string[]>()
  // Asked for once: another offer would replace the secret that has just been scanned.
  const offer = useQuery({
    queryKey: ['two-step offer'],
    queryFn: () => api<TwoStepOffer>('POST', '/me/two-step/offer'),
    staleTime: Number.POSITIVE_INFINITY,
    gcTime: 0,
  })
  if (codes) return <ShownOnce intro={KEEP_CODES} secret={codes.join('\n')} onDone={onDone} />
  return (
    <Loaded query={offer}>
      {({ uri, secret }) => (
        <Form
          submitLabel="Turn on"
          send={({ text }) => api<RecoveryCodes>('POST', '/me/two-step/on', { code: text('code') })}
          onSuccess={({ recoveryCodes }) => setCodes(recoveryCodes)}
          otherButtons={otherButtons}
        >
          <Group align="start" justify="center">
            <QRCodeSVG value={uri} size={176} marginSize={3} title="QR code for your authenticator app" />
            <Stack gap="xs" flex="1 1 200px">
              <Text size="sm">Scan this with an authenticator app, or type this key into it:</Text>
              <Code fz="sm" p="xs">
                {secret.replace(/.{4}(?!$)/g, '$& ')}
              </Code>
            </Stack>
          </Group>
          <CodeInput description="The six digits that the app now shows." inputMode="numeric" />
        </Form>
      )}
    </Loaded>
  )
}
