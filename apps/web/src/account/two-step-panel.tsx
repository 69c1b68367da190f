import { Button } from '@mantine/core'
import { modals } from '@mantine/modals'
import type { OwnLogin, RecoveryCodes } from '@postern/shared'
import type { ReactElement } from 'react'
import { api } from '../app/api.ts'
import { openForm } from '../components/dialogs.tsx'
import { Panel } from '../components/page.tsx'
import { showOnce } from '../components/shown-once.tsx'
import { CodeInput } from '../login/code-input.tsx'
import { refreshSession } from '../login/session.ts'
import { KEEP_CODES, TwoStepSetup } from './two-step-setup.tsx'

const PROOF = <CodeInput description="From your authenticator app, or a recovery code." data-autofocus />

function setUp(): void {
  const id = modals.open({
    title: 'Set up two-step login',
    size: 'lg',
    closeOnClickOutside: false,
    children: <TwoStepSetup onDone={() => modals.close(id)} />,
  })
}

function renewCodes(): void {
  openForm('Replace your recovery codes', {
    submitLabel: 'Replace codes',
    send: ({ text }) => api<RecoveryCodes>('POST', '/me/two-step/recovery-codes', { code: text('code') }),
    onSuccess: ({ recoveryCodes }) =>
      showOnce('Your new recovery codes', KEEP_CODES, recoveryCodes.join('\n')),
    children: PROOF,
  })
}

function turnOff(label: string): void {
  openForm(label, {
    submitLabel: label,
    send: ({ text }) => api('POST', '/me/two-step/off', { code: text('code') }),
    onSuccess: refreshSession,
    children: PROOF,
  })
}

export function TwoStepPanel({ twoStep }: Pick<OwnLogin, 'twoStep'>): ReactElement {
  const { isOn, isRequired, recoveryCodesLeft } = twoStep
  // Where it is required, turning it off leads straight to a new set-up.
  const offLabel = isRequired ? 'Use another app' : 'Turn off'
  if (!isOn)
    return (
      <Panel
        title="Two-step login"
        intro="Off. With it, logging in takes a code from your phone as well as your password."
        actions={
          <Button variant="default" onClick={setUp}>
            Set up
          </Button>
        }
      />
    )
  return (
    <Panel
      title="Two-step login"
      intro={`On${isRequired ? ', as your organisation requires' : ''}. Recovery codes left: ${recoveryCodesLeft}.`}
      actions={
        <>
          <Button variant="default" onClick={renewCodes}>
            New recovery codes
          </Button>
          <Button variant="default" onClick={() => turnOff(offLabel)}>
            {offLabel}
          </Button>
        </>
      }
    />
  )
}
