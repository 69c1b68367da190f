import { EventEmitter } from 'node:events'
import type { Verdict } from '@postern/shared'

/** The SMTP connection that a transaction came by. */
export interface Visit {
  /** As in the log and its transcripts. */
  session: string
  client: string
  helo: string
  serverAddress: string
  serverPort: number
  openedAt: number
}

export interface Answered extends Visit {
  sender: string
  size: number
  recipients: {
    address: string
    account?: string | undefined
    status: Verdict | 'rejected' | 'deferred'
    action?: string
    score?: number
  }[]
}

/**
 * What this node is doing, for the metrics and the statistics files. Events come from the path before
 * the 250, so a listener only counts or buffers: it never waits, and never throws.
 */
export type Activity = EventEmitter<{
  connection: [result: 'accepted' | 'refused']
  answered: [Answered]
  delivery: [state: string]
  lookUp: [status: string, seconds: number]
  logDropped: []
}>

export const createActivity = (): Activity => new EventEmitter()
