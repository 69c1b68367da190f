import { Button } from '@mantine/core'
import { modals } from '@mantine/modals'
import type { Draft } from '@postern/shared'
import type { ReactElement } from 'react'
import { WhatIfView } from './what-if-view.tsx'

interface Props {
  draft: Draft
  disabled?: boolean
  onSaved(): void
}

export function WhatIfButton({ draft, disabled = false, onSaved }: Props): ReactElement {
  function open(): void {
    const close = (): void => modals.close(id)
    function finish(): void {
      close()
      onSaved()
    }
    const id = modals.open({
      title: 'What if?',
      size: 'xl',
      children: <WhatIfView draft={draft} onSaved={finish} onBack={close} />,
    })
  }
  return (
    <Button variant="default" disabled={disabled} onClick={open}>
      What if?
    </Button>
  )
}
