import { Anchor, Checkbox, PasswordInput, SimpleGrid, TextInput } from '@mantine/core'
import type { Session, Setup } from '@postern/shared'
import { useMutation } from '@tanstack/react-query'
import { useNavigate } from '@tanstack/react-router'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { FormPage } from '../components/form-page.tsx'
import { switchSession, useInstallation } from '../login/session.ts'

const REQUIRED = { required: true, withAsterisk: false, autoCapitalize: 'none' }

export function SetupPage(): ReactElement {
  const navigate = useNavigate()
  const presets = useInstallation().data?.dnsLists ?? []
  const [dnsLists, setDnsLists] = useState<string[]>([])
  const token = new URLSearchParams(location.search).get('token') ?? ''
  const setUp = useMutation({
    mutationFn: (setup: Setup) => api<Session>('POST', '/setup', setup),
    async onSuccess(session) {
      switchSession(session)
      await navigate({ to: '/health', replace: true })
    },
  })
  return (
    <FormPage
      title="Set up Postern"
      intro="Four answers, and mail can flow. You become the first master."
      submitLabel="Finish setup"
      status={setUp}
      onSubmit={(field) =>
        setUp.mutate({
          token,
          dnsLists,
          domain: field('domain'),
          mailServer: field('mailServer'),
          email: field('email'),
          password: field('password'),
        })
      }
    >
      <TextInput
        {...REQUIRED}
        name="domain"
        label="Domain"
        description="The domain whose mail Postern filters."
        placeholder="example.org"
        autoFocus
      />
      <TextInput
        {...REQUIRED}
        name="mailServer"
        label="Mail server"
        description="Where good mail goes, as host or host:port."
        placeholder="mail.example.org:25"
      />
      <TextInput
        {...REQUIRED}
        name="email"
        label="Your email address"
        description="An address in that domain."
        placeholder="you@example.org"
        inputMode="email"
        autoComplete="username"
      />
      <PasswordInput
        {...REQUIRED}
        name="password"
        label="Password"
        description="At least 8 characters."
        minLength={8}
        autoComplete="new-password"
      />
      <Checkbox.Group
        value={dnsLists}
        onChange={setDnsLists}
        label="DNS lists (optional)"
        description="They catch more spam. Most limit free use, so read their terms first."
      >
        <SimpleGrid cols={2} mt="xs" spacing="xs" verticalSpacing="xs">
          {presets.map(({ name, title, terms }) => (
            <Checkbox
              key={name}
              value={name}
              label={title}
              description={
                <Anchor
                  href={terms}
                  target="_blank"
                  rel="noreferrer"
                  inherit
                  aria-label={`Terms of ${title}`}
                >
                  Terms
                </Anchor>
              }
            />
          ))}
        </SimpleGrid>
      </Checkbox.Group>
    </FormPage>
  )
}
