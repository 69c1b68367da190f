import { useLocalStorage } from '@mantine/hooks'
import { JAIL_COLUMNS, type JailColumn, type JailItem } from '@postern/shared'
import type { ReactNode } from 'react'
import { fileSize, longTime, shortTime } from '../components/formats.ts'
import { StatusBadge } from './status-badge.tsx'

interface Column {
  title: string
  /** Undefined shares what is left. */
  width?: number | string
  cell(item: JailItem): ReactNode
}

const DONE: Record<JailItem['action'], string> = {
  delivered: 'Delivered',
  tagged: 'Tagged',
  jailed: 'Held',
  forwarded: 'Forwarded',
  dropped: 'Dropped',
  passed: 'Passed',
  relayed: 'Relayed',
  absorbed: 'Absorbed',
  learned: 'Learned',
}

const time = (iso: string | null): ReactNode =>
  iso && (
    <time dateTime={iso} title={longTime(iso)}>
      {shortTime(iso)}
    </time>
  )

export const COLUMNS: Record<JailColumn, Column> = {
  kind: { title: 'Kind', width: 128, cell: (item) => <StatusBadge item={item} /> },
  action: {
    title: 'What was done',
    width: 140,
    cell: (item) => (item.releasedAt ? 'Released' : DONE[item.action]),
  },
  score: { title: 'Score', width: 84, cell: (item) => item.score.toLocaleString() },
  account: { title: 'Account', width: '15%', cell: (item) => item.account },
  from: {
    title: 'From',
    width: '22%',
    cell: (item) => <bdi title={item.from}>{item.fromName || item.from || 'No sender'}</bdi>,
  },
  to: { title: 'To', width: '15%', cell: (item) => item.to },
  subject: { title: 'Subject', cell: (item) => <bdi>{item.subject || 'No subject'}</bdi> },
  size: { title: 'Size', width: 76, cell: (item) => fileSize(item.size) },
  sent: { title: 'Dated', width: 92, cell: (item) => time(item.sentAt) },
  received: { title: 'Received', width: 108, cell: (item) => time(item.receivedAt) },
}

const USUAL: JailColumn[] = ['kind', 'score', 'from', 'subject', 'received']

/** The chosen columns, which this browser remembers. The subject is always among them. */
export function useColumns(): [JailColumn[], (columns: string[]) => void] {
  const [chosen, choose] = useLocalStorage<string[]>({
    key: 'jail-columns',
    defaultValue: USUAL,
    getInitialValueInEffect: false,
  })
  return [JAIL_COLUMNS.filter((column) => column === 'subject' || chosen.includes(column)), choose]
}
