import { Autocomplete, NativeSelect, PasswordInput, SimpleGrid, Textarea, TextInput } from '@mantine/core'
import type { DomainItem, RouteItem, Routing } from '@postern/shared'
import { type ReactElement, useState } from 'react'
import { api } from '../app/api.ts'
import { useGet, usePages } from '../app/requests.ts'
import { openForm } from '../components/dialogs.tsx'

const TLS_CHOICES = [
  { value: 'opportunistic', label: 'If the server offers it' },
  { value: 'required', label: 'Required, with a verified certificate' },
  { value: 'off', label: 'Off' },
]

function RouteFields({ route }: { route: RouteItem | undefined }): ReactElement {
  const domains = usePages<DomainItem>('/domains', { limit: 500 }).data ?? []
  const networks = useGet<Routing>('/routing').data?.networks
  const [tls, setTls] = useState(route?.tls ?? 'opportunistic')
  const limits = networks
    ? ` The operator allows new ones ${networks.length > 0 ? `in ${networks.join(', ')}` : 'nowhere yet'}.`
    : ''
  return (
    <>
      {!route && (
        <Autocomplete
          name="name"
          label="For"
          description="A domain; “default” for every domain without a route; or “outgoing” for mail to outsiders."
          data={[...new Set(['default', 'outgoing', ...domains.map(({ name }) => name)])]}
          required
        />
      )}
      <Textarea
        name="hosts"
        label="Mail servers"
        description={`One host or host:port a line, in the order to try. For outgoing mail, “mx” sends straight to the recipient’s servers.${limits}`}
        defaultValue={route?.hosts.join('\n')}
        autosize
        minRows={2}
        required
      />
      <NativeSelect
        name="tls"
        label="TLS"
        data={TLS_CHOICES}
        value={tls}
        onChange={(event) => setTls(event.currentTarget.value)}
      />
      {tls === 'required' && (
        <Textarea
          name="ca"
          label="Certificate authority"
          description="In PEM. Leave it empty for a public one."
          defaultValue={route?.ca ?? ''}
          rows={3}
        />
      )}
      <SimpleGrid cols={{ base: 1, xs: 2 }}>
        <TextInput
          name="login"
          label="Login, if it needs one"
          defaultValue={route?.login ?? ''}
          autoComplete="off"
        />
        <PasswordInput
          name="password"
          label="Password"
          placeholder={route?.login ? 'Unchanged' : undefined}
          autoComplete="new-password"
        />
      </SimpleGrid>
    </>
  )
}

export function openRouteForm(all: RouteItem[], route?: RouteItem): void {
  openForm(route ? `Edit the route for ${route.name}` : 'Add a route', {
    submitLabel: route ? 'Save' : 'Add',
    async send(fields) {
      const name = route?.name ?? fields.text('name').trim().toLowerCase()
      if (!route && all.some((other) => other.name === name))
        throw new Error(`${name} has a route already. Edit that one.`)
      await api('PUT', `/routes/${encodeURIComponent(name)}`, {
        hosts: fields
          .text('hosts')
          .split(/[\s,]+/)
          .filter(Boolean),
        tls: fields.text('tls'),
        ca: fields.text('ca').trim() || null,
        login: fields.text('login') || null,
        password: fields.text('password') || undefined,
      })
    },
    done: 'The route is saved.',
    children: <RouteFields route={route} />,
  })
}
