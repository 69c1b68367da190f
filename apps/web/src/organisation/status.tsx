import { Badge } from '@mantine/core'
import type { TrackingStep } from '@postern/shared'
import type { ReactElement, ReactNode } from 'react'

export const TONE_COLOURS = { plain: 'gray', good: 'teal', waiting: 'orange', bad: 'red' } as const

/** The colour is in the dot, so that the words keep their contrast. */
export function Status({
  tone,
  children,
}: {
  tone: TrackingStep['tone']
  children: ReactNode
}): ReactElement {
  return (
    <Badge variant="dot" color={TONE_COLOURS[tone]} tt="none" fw={600} miw="max-content">
      {children}
    </Badge>
  )
}
