import { NativeSelect } from '@mantine/core'
import type { ReactNode } from 'react'
import { useUrlState } from '../app/url-state.ts'
import { useProfile } from '../organisation/profile.ts'

const SCOPES = [
  { value: '', label: 'My organisation' },
  { value: 'installation', label: 'All organisations' },
]

/** Sets `scope` in the URL. Only an operator of several organisations has the choice. */
export function ScopeChoice(): ReactNode {
  const [{ scope = '' }, change] = useUrlState()
  if (!useProfile()?.runsOthers) return null
  return (
    <NativeSelect
      aria-label="Whose mail"
      data={SCOPES}
      value={scope}
      onChange={(event) => change({ scope: event.currentTarget.value })}
    />
  )
}
