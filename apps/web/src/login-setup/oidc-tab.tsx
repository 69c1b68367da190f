import { Checkbox, NativeSelect, SimpleGrid, Textarea, TextInput } from '@mantine/core'
import { type OidcState, oidcSchema } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useGet } from '../app/requests.ts'
import { type Fields, Form } from '../components/dialogs.tsx'
import { GroupTypesInput } from '../components/group-types-input.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { RemoveButton, SecretInput } from './server-parts.tsx'

const PATH = '/login/oidc'
const TEXTS = ['issuer', 'clientId', 'clientAuth', 'scopes', 'groupsClaim', 'ca']
const BLANK = { ...oidcSchema.omit({ issuer: true, clientId: true }).parse({}), issuer: '', clientId: '' }
const REQUIRED = { required: true, withAsterisk: false }
const CLIENT_AUTH = [
  { value: 'basic', label: 'In a Basic header' },
  { value: 'post', label: 'In the form' },
]

function Provider({ state }: { state: OidcState }): ReactElement {
  const settings = state.settings ?? BLANK
  const [groups, setGroups] = useState(settings.groups)
  const save = ({ text, isOn }: Fields): Promise<void> =>
    api('PUT', PATH, {
      ...Object.fromEntries(TEXTS.map((name) => [name, text(name)])),
      secret: text('secret') || undefined,
      groups,
      isRequired: isOn('isRequired'),
    })
  const effect = 'Those who logged in by it are signed out. Their accounts stay.'
  return (
    <Form
      submitLabel="Check and save"
      done="The provider answered, and single sign-on is on."
      send={save}
      otherButtons={state.settings && <RemoveButton path={PATH} what="single sign-on" effect={effect} />}
    >
      <TextInput
        label="Redirect URI"
        description="Register Postern at your provider as a web application, with this address."
        readOnly
        variant="filled"
        value={state.redirectUri}
        onFocus={(event) => event.currentTarget.select()}
      />
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        <TextInput
          {...REQUIRED}
          name="issuer"
          label="Issuer"
          placeholder="https://id.example.org"
          defaultValue={settings.issuer}
        />
        <TextInput
          {...REQUIRED}
          name="clientId"
          label="Client ID"
          autoComplete="off"
          defaultValue={settings.clientId}
        />
      </SimpleGrid>
      <SecretInput
        label="Client secret"
        isStored={state.hasSecret}
        help="Leave it empty for a public client."
      />
      <SimpleGrid cols={{ base: 1, sm: 3 }}>
        <NativeSelect
          name="clientAuth"
          label="Send the secret"
          data={CLIENT_AUTH}
          defaultValue={settings.clientAuth}
        />
        <TextInput name="scopes" label="Scopes" defaultValue={settings.scopes} />
        <TextInput
          {...REQUIRED}
          name="groupsClaim"
          label="Claim that lists groups"
          defaultValue={settings.groupsClaim}
        />
      </SimpleGrid>
      <GroupTypesInput
        value={groups}
        onChange={setGroups}
        description="With none, only existing accounts log in. With some, only their members do: each login creates the account or sets its type, and the strongest group wins."
      />
      <Textarea
        name="ca"
        label="Certificate authority (optional)"
        description="In PEM form, for a provider whose certificate is from your own authority."
        rows={2}
        resize="vertical"
        spellCheck={false}
        defaultValue={settings.ca}
      />
      <Checkbox
        name="isRequired"
        label="Allow only single sign-on"
        description="No password then works, except an operator’s. Try single sign-on yourself before you choose this."
        defaultChecked={settings.isRequired}
      />
    </Form>
  )
}

export function OidcTab(): ReactElement {
  return (
    <Panel
      title="OpenID Connect"
      intro="Adds a button to the login page. Only a verified address in your own domains gets in."
    >
      <Loaded query={useGet<OidcState>(PATH)}>
        {(state) => <Provider key={JSON.stringify(state)} state={state} />}
      </Loaded>
    </Panel>
  )
}
