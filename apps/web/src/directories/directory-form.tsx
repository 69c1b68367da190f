import {
  Accordion,
  Checkbox,
  NativeSelect,
  NumberInput,
  SimpleGrid,
  Stack,
  Textarea,
  TextInput,
} from '@mantine/core'
import { type DirectoryState, LDAP_PRESETS, type Ldap, ldapSchema } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useGet } from '../app/requests.ts'
import { type Fields, Form } from '../components/dialogs.tsx'
import { GroupTypesInput } from '../components/group-types-input.tsx'
import { RemoveButton, SecretInput } from '../login-setup/server-parts.tsx'

const PRESET_TEXTS = {
  userFilter: 'User filter',
  groupFilter: 'Group filter',
  disabledFilter: 'Filter for disabled users',
  loginAttribute: 'Attribute with the login name',
  mailAttribute: 'Attribute with the address',
  aliasAttribute: 'Attribute with further addresses',
  idAttribute: 'Attribute that never changes',
} as const
const NUMBERS = {
  syncMinutes: 'Minutes between syncs (0: never)',
  mostRemovedPercent: 'Stop a sync that removes over (%)',
  timeoutSeconds: 'Time-out in seconds',
} as const
const SWITCHES = {
  startTls: 'Use StartTLS with ldap:// servers (when off, passwords travel as plain text)',
  distributionLists: 'Accept mail to groups that have an address',
  disabledGetMail: 'Keep accepting mail to disabled users',
} as const

const entriesOf = <Name extends string>(labels: Record<Name, string>): [Name, string][] =>
  Object.entries(labels) as [Name, string][]
const listIn = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean)

function settingsIn({ text, isOn }: Fields): object {
  const aliases = text('aliases')
    .split('\n')
    .filter((line) => line.trim() !== '')
  return {
    ...Object.fromEntries(
      ['preset', 'ca', 'bindDn', 'baseDn', ...Object.keys(PRESET_TEXTS)].map((name) => [name, text(name)]),
    ),
    ...Object.fromEntries(Object.keys(NUMBERS).map((name) => [name, Number(text(name))])),
    ...Object.fromEntries(Object.keys(SWITCHES).map((name) => [name, isOn(name)])),
    servers: listIn(text('servers')),
    domains: listIn(text('domains')),
    secret: text('secret') || undefined,
    aliases: aliases.map((line) => {
      const [alias, account] = line.split('=')
      if (!account) throw new Error(`Write the alias "${line}" as alias=address`)
      return { alias, account }
    }),
  }
}

function MoreSettings({ settings, preset }: { settings: Ldap; preset: Ldap['preset'] }): ReactElement {
  return (
    <Accordion variant="contained" keepMounted keepMountedMode="display-none">
      <Accordion.Item value="more">
        <Accordion.Control>Aliases, schedule, certificate and filters</Accordion.Control>
        <Accordion.Panel>
          <Stack>
            <Textarea
              name="aliases"
              label="Aliases"
              description="One a line, as sales=ann@example.org. Without a domain, an alias is in all your directories’ domains."
              autosize
              minRows={2}
              maxRows={10}
              defaultValue={settings.aliases.map(({ alias, account }) => `${alias}=${account}`).join('\n')}
            />
            <SimpleGrid cols={{ base: 1, sm: 3 }}>
              {entriesOf(NUMBERS).map(([name, label]) => (
                <NumberInput
                  key={name}
                  name={name}
                  label={label}
                  min={0}
                  hideControls
                  required
                  withAsterisk={false}
                  defaultValue={settings[name]}
                />
              ))}
            </SimpleGrid>
            {entriesOf(SWITCHES).map(([name, label]) => (
              <Checkbox key={name} name={name} label={label} defaultChecked={settings[name]} />
            ))}
            <Textarea
              name="ca"
              label="Certificate authority"
              description="In PEM form. Empty trusts the usual authorities."
              rows={3}
              defaultValue={settings.ca}
            />
            <SimpleGrid cols={{ base: 1, sm: 2 }}>
              {entriesOf(PRESET_TEXTS).map(([name, label]) => (
                <TextInput
                  key={name}
                  name={name}
                  label={label}
                  placeholder={LDAP_PRESETS[preset][name]}
                  defaultValue={settings[name]}
                />
              ))}
            </SimpleGrid>
          </Stack>
        </Accordion.Panel>
      </Accordion.Item>
    </Accordion>
  )
}

export function DirectoryForm({
  directory,
  taken = [],
  onSaved,
}: {
  directory?: DirectoryState
  /** Names that a new directory must not have, since saving would replace that one. */
  taken?: string[]
  onSaved?(): void
}): ReactElement {
  const settings = directory?.settings ?? ldapSchema.parse({})
  const [preset, setPreset] = useState(settings.preset)
  const [groups, setGroups] = useState(settings.groups)
  const [isPicking, setPicking] = useState(false)
  const path = `/directories/${directory?.name}`
  const known = useGet<{ names: string[] }>(`${path}/groups`, undefined, {
    enabled: isPicking && settings.servers.length > 0,
  })
  async function save(fields: Fields): Promise<void> {
    const name = directory?.name ?? fields.text('name').trim().toLowerCase()
    if (taken.includes(name)) throw new Error(`${name} exists already. Edit that one.`)
    await api('PUT', `/directories/${encodeURIComponent(name)}`, { ...settingsIn(fields), groups })
  }
  const effect = 'Its accounts stay and still get mail, but need an invitation before they can log in again.'
  return (
    <Form
      submitLabel="Save"
      done="Saved"
      send={save}
      onSuccess={onSaved}
      otherButtons={directory && <RemoveButton path={path} what={directory.name} effect={effect} />}
    >
      {!directory && (
        <TextInput
          name="name"
          label="Name"
          description="The directory’s own domain."
          placeholder="example.local"
          required
          withAsterisk={false}
        />
      )}
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        <NativeSelect
          name="preset"
          label="Kind"
          description="It chooses the filters and attributes."
          data={Object.entries(LDAP_PRESETS).map(([value, { title }]) => ({ value, label: title }))}
          value={preset}
          onChange={(event) => setPreset(ldapSchema.shape.preset.parse(event.currentTarget.value))}
        />
        <TextInput
          name="servers"
          label="Servers"
          description="In the order tried, with spaces between."
          placeholder="ldaps://dc1.example.local"
          defaultValue={settings.servers.join(' ')}
        />
        <TextInput
          name="bindDn"
          label="Bind name"
          description="An account that may read the directory."
          autoComplete="off"
          defaultValue={settings.bindDn}
        />
        <SecretInput
          label="Bind password"
          isStored={Boolean(directory?.hasSecret)}
          help="It is stored encrypted."
        />
        <TextInput
          name="baseDn"
          label="Base"
          description="Empty makes it from the name."
          placeholder="dc=example,dc=local"
          defaultValue={settings.baseDn}
        />
        <TextInput
          name="domains"
          label="Mail domains"
          description="Their users log in by this directory."
          placeholder="example.org"
          defaultValue={settings.domains.join(' ')}
        />
      </SimpleGrid>
      <div onFocusCapture={() => setPicking(true)}>
        <GroupTypesInput
          value={groups}
          onChange={setGroups}
          suggestions={known.data?.names ?? []}
          description={
            known.error?.message ??
            'Only their members get accounts, each of the strongest type that applies. Once a server is saved, its groups are offered.'
          }
        />
      </div>
      <MoreSettings settings={settings} preset={preset} />
    </Form>
  )
}
