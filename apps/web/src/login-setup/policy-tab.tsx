import { Checkbox, NativeSelect } from '@mantine/core'
import type { ReactElement } from 'react'
import { Form } from '../components/dialogs.tsx'
import { Loaded } from '../components/loaded.tsx'
import { Panel } from '../components/page.tsx'
import { refreshSession } from '../login/session.ts'
import { saveSection, settingOf, useTenantSection } from '../settings/tenant-section.ts'

const SWITCHES = ['allowRemember', 'allowReset', 'mastersMaySwitch']
const REQUIRED_OF = [
  { value: 'nobody', label: 'Nobody' },
  { value: 'masters', label: 'Masters' },
  { value: 'everyone', label: 'Everyone' },
]

export function PolicyTab(): ReactElement {
  return (
    <Panel title="For everyone in your organisation">
      <Loaded query={useTenantSection('login')}>
        {(section) => (
          <Form
            submitLabel="Save"
            done="Saved"
            send={({ text, isOn }) =>
              saveSection(section, {
                ...Object.fromEntries(SWITCHES.map((name) => [name, isOn(name)])),
                requireTwoStep: text('requireTwoStep'),
              })
            }
            onSuccess={refreshSession}
          >
            {SWITCHES.map((name) => settingOf(section, name)).map(({ value, labels }) => (
              <Checkbox key={labels.name} {...labels} defaultChecked={value === true} />
            ))}
            <NativeSelect
              {...settingOf(section, 'requireTwoStep').labels}
              defaultValue={`${settingOf(section, 'requireTwoStep').value}`}
              data={REQUIRED_OF}
            />
          </Form>
        )}
      </Loaded>
    </Panel>
  )
}
