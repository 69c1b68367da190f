import {
  Alert,
  Button,
  Checkbox,
  FileButton,
  NumberInput,
  PasswordInput,
  SimpleGrid,
  Stack,
  TextInput,
} from '@mantine/core'
import { type ImportReport, type RadiusState, type RadiusTrial, radiusSchema } from '@postern/shared'
import { type ReactElement, useRef, useState } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { type Fields, Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { RemoveButton, SecretInput } from './server-parts.tsx'

const PATH = '/login/radius'

function whoUses({ domains, accounts }: RadiusState): string {
  const users = [
    ...domains,
    ...(accounts > 0 ? [`${accounts} single ${accounts === 1 ? 'account' : 'accounts'}`] : []),
  ]
  return users.length > 0
    ? `It checks the passwords of ${new Intl.ListFormat('en').format(users)}.`
    : 'Nobody uses it yet. Choose RADIUS for a domain under Domains and routes, or for one person under Accounts.'
}

function save({ text, all, isOn }: Fields): Promise<void> {
  return api('PUT', PATH, {
    servers: all('server').filter((server) => server.trim() !== ''),
    secret: text('secret') || undefined,
    useDomain: isOn('useDomain'),
    timeoutSeconds: Number(text('timeoutSeconds')),
    retries: Number(text('retries')),
    requireSignature: isOn('requireSignature'),
  })
}

function Servers({ state }: { state: RadiusState }): ReactElement {
  const settings = state.settings ?? radiusSchema.parse({ servers: [''] })
  const effect =
    'Those who log in by it are signed out, and cannot log in until you choose another way for them.'
  return (
    <Form
      submitLabel="Save"
      done="Saved"
      send={save}
      otherButtons={state.settings && <RemoveButton path={PATH} what="RADIUS" effect={effect} />}
    >
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        <TextInput
          name="server"
          label="Server"
          description="host or host:port; 1812 by default."
          placeholder="radius.example.org"
          defaultValue={settings.servers[0]}
          required
          withAsterisk={false}
        />
        <TextInput
          name="server"
          label="Second server"
          description="Asked when the first does not answer."
          defaultValue={settings.servers[1]}
        />
      </SimpleGrid>
      <SecretInput
        label="Shared secret"
        isStored={state.hasSecret}
        help="The one that your servers have for Postern. No login works without it."
      />
      <SimpleGrid cols={2}>
        <NumberInput
          name="timeoutSeconds"
          label="Time-out in seconds"
          min={0.1}
          max={60}
          defaultValue={settings.timeoutSeconds}
        />
        <NumberInput
          name="retries"
          label="Retries"
          min={1}
          max={5}
          allowDecimal={false}
          defaultValue={settings.retries}
        />
      </SimpleGrid>
      <Checkbox
        name="useDomain"
        label="Send the domain with the name"
        description="When off, the server is asked about “ann” rather than “ann@example.org”."
        defaultChecked={settings.useDomain}
      />
      <Checkbox
        name="requireSignature"
        label="Require signed replies"
        description="Switch this off only for an old server that sends no Message-Authenticator: replies become easier to forge."
        defaultChecked={settings.requireSignature}
      />
    </Form>
  )
}

function Trial(): ReactElement {
  const [trial, setTrial] = useState<RadiusTrial>()
  function send({ text }: Fields): Promise<RadiusTrial> {
    setTrial(undefined)
    return api('POST', `${PATH}/test`, { email: text('email'), password: text('password') })
  }
  return (
    <Panel title="Try a login" intro="It uses the saved settings, and logs nobody in.">
      <Form submitLabel="Test" send={send} onSuccess={setTrial}>
        <SimpleGrid cols={{ base: 1, sm: 2 }}>
          <TextInput name="email" label="Address" autoComplete="off" required withAsterisk={false} />
          <PasswordInput
            name="password"
            label="Its password"
            autoComplete="new-password"
            required
            withAsterisk={false}
          />
        </SimpleGrid>
        {trial && (
          <Alert
            color={trial.isAccepted ? 'indigo' : 'red'}
            title={trial.isAccepted ? 'It works' : 'That login would fail'}
          >
            {trial.outcome}
          </Alert>
        )}
      </Form>
    </Panel>
  )
}

function ImportButton(): ReactElement {
  const forgetFile = useRef<() => void>(null)
  const upload = useChange((file: File) => api<ImportReport>('POST', `${PATH}/file`, file), {
    done: ({ summary, ignored }) =>
      [`Imported ${summary}.`, ...ignored.map(({ place, text }) => `Ignored ${text} (${place}).`)].join(' '),
  })
  return (
    <FileButton
      resetRef={forgetFile}
      onChange={(file) => file && upload.mutate(file, { onSettled: () => forgetFile.current?.() })}
    >
      {(props) => (
        <Button {...props} variant="default" loading={upload.isPending}>
          Import radius.conf
        </Button>
      )}
    </FileButton>
  )
}

export function RadiusTab(): ReactElement {
  return (
    <Loaded query={useGet<RadiusState>(PATH)}>
      {(state) => (
        <Stack>
          <Panel title="RADIUS servers" intro={whoUses(state)} actions={<ImportButton />}>
            <Servers key={JSON.stringify(state)} state={state} />
          </Panel>
          {state.settings && <Trial />}
        </Stack>
      )}
    </Loaded>
  )
}
