import type { SectionView } from '@postern/shared'
import { type ComponentType, lazy } from 'react'
import type { ShownLayer } from './layer.ts'

export interface PanelProps {
  layer: ShownLayer
  section: SectionView
}

export interface ListProps {
  list: SectionView['lists'][number]
  isLocked: boolean
}

const learning = lazy(async () => ({ default: (await import('./learning-panel.tsx')).LearningPanel }))

/** What a feature adds to a section's generated page, by the section's id. */
export const EXTRA_PANELS: Record<string, ComponentType<PanelProps>[]> = {
  blacklists: [lazy(async () => ({ default: (await import('./dns-terms-panel.tsx')).DnsTermsPanel }))],
  newaccounts: [
    lazy(async () => ({ default: (await import('../moving-in/learning-mode-panel.tsx')).LearningModePanel })),
  ],
  digest: [lazy(async () => ({ default: (await import('../digest/digest-panel.tsx')).DigestPanel }))],
  relay: [lazy(async () => ({ default: (await import('../forwarding/relay-panel.tsx')).RelayPanel }))],
  replies: [
    lazy(async () => ({ default: (await import('../replies/record-panels.tsx')).RepliesPanel })),
    lazy(async () => ({ default: (await import('../replies/signing-panel.tsx')).SigningPanel })),
  ],
  stamps: [lazy(async () => ({ default: (await import('../replies/record-panels.tsx')).StampsPanel }))],
  backup: [lazy(async () => ({ default: (await import('./backup-panel.tsx')).BackupPanel }))],
  bayes: [learning],
  learner: [learning],
  learning: [learning],
}

/** Lists that have an editor of their own, by name. */
export const LIST_EDITORS: Record<string, ComponentType<ListProps>> = {
  rules: lazy(async () => ({ default: (await import('./rules/rules-editor.tsx')).RulesEditor })),
}
