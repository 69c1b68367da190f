import { Button, FileButton, Group, Image, SimpleGrid, Text, TextInput } from '@mantine/core'
import type { Profile, Usage } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { useChange, useGet } from '../app/requests.ts'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { METERS } from './usage-meters.tsx'

function LogoChoice({ logo }: Pick<Profile, 'logo'>): ReactElement {
  const upload = useChange((file: File) => api('PUT', '/organisation/logo', file), {
    done: 'The logo is saved.',
  })
  const remove = useChange(() => api('DELETE', '/organisation/logo'))
  return (
    <Group gap="xs">
      {logo && <Image src={logo} alt="Your logo" h={48} w="auto" maw={160} fit="contain" />}
      <FileButton
        accept="image/png,image/jpeg,image/webp,image/gif"
        onChange={(file) => file && upload.mutate(file)}
        inputProps={{ 'aria-label': 'Logo' }}
      >
        {(props) => (
          <Button variant="default" loading={upload.isPending} {...props}>
            Choose a logo…
          </Button>
        )}
      </FileButton>
      {logo && (
        <Button variant="default" onClick={() => remove.mutate()}>
          Remove the logo
        </Button>
      )}
      <Text size="sm" c="dimmed">
        PNG, JPEG, WebP or GIF, up to 200 kB.
      </Text>
    </Group>
  )
}

export function ProfilePage(): ReactElement {
  const profile = useGet<Profile>('/organisation')
  const usage = useGet<Usage>('/organisation/usage')
  return (
    <Page title="Name and usage">
      <Panel title="Name and logo" intro="Your people see these at the top of every page.">
        <Loaded query={profile}>
          {({ title, logo }) => (
            <>
              <Form
                submitLabel="Save"
                done="Saved."
                send={(fields) => api('PATCH', '/organisation', { title: fields.text('title') })}
              >
                <TextInput
                  name="title"
                  label="Name"
                  placeholder="Postern"
                  defaultValue={title}
                  maxLength={60}
                  maw={420}
                />
              </Form>
              <LogoChoice logo={logo} />
            </>
          )}
        </Loaded>
      </Panel>
      <Panel
        title="Usage"
        intro="An operator sets any limits. When storage is full the oldest spam makes way; past the hourly limit, senders are asked to try later."
      >
        <Loaded query={usage}>
          {(used) => (
            <SimpleGrid cols={{ base: 2, sm: 4 }} spacing="xl">
              {Object.entries(METERS).map(([label, meterOf]) => (
                <div key={label}>
                  <Text size="sm" c="dimmed">
                    {label}
                  </Text>
                  {meterOf(used)}
                </div>
              ))}
            </SimpleGrid>
          )}
        </Loaded>
      </Panel>
    </Page>
  )
}
