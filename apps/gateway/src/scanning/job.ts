import type {
  Authentication,
  Client,
  Dns,
  DnsAnswer,
  Envelope,
  Memory,
  Models,
  Ports,
  Recipient,
} from '@postern/analyzers'
import type { AttachmentSummary } from '@postern/shared'
import type { Layer } from '../settings/layers.ts'
import type { Example } from './automatic-learning.ts'
import type { Outcome, Skip } from './outcome.ts'
import type { Recording } from './recording.ts'
import type { RenderingName } from './renderings/renderings.ts'

import type { AnalyzerRuns } from './timing.ts'

export interface Addressee<L = Layer> {
  /** The stored layers, highest first; none for the shipped defaults. */
  layers: readonly L[]
  recipient?: Recipient
  /** Set for mail that is not analysed. */
  skip?: Skip
}

export interface ScanRequest<L = Layer> {
  raw: Uint8Array
  envelope?: Envelope
  /** Set when the client is a trusted relay: the ranges of our own hops. */
  trusted?: readonly string[] | undefined
  addressees: readonly Addressee<L>[]
  /** For mail from a relay range: the layers of the tenant that sent it, which it teaches. */
  sentBy?: readonly L[] | undefined
  /** An operator's word on this one message. */
  ruling?: 'allow' | 'jail' | undefined
  /** Run just these analyzers. */
  only?: readonly string[]
  hostname: string
  deadlineSeconds: number
  /** Without it, analyzers get no DNS. */
  dnsSeconds?: number
  /** For a stored message: it stands in for DNS, call-outs and the virus scanner, and nothing is learned. */
  recording?: Recording
  /** They stand in for the stored models. */
  models?: Models | undefined
  /** Also return the text and the attachments. */
  wantsBody?: boolean
  /** Also return the message in this form. */
  render?: { name: RenderingName; quotes: string[] }
}

/** What a tenant should remember of a message. */
export interface Lesson {
  tenantId: string
  reputation: { keys: string[]; isSpam: boolean } | undefined
  memories: Memory[]
  example?: Example | undefined
  /** Set when a person in the tenant sent it. */
  sent?: { messageId: string | undefined }
}

export interface ScanResult {
  /** The client that the checks used. */
  client: Client | undefined
  lessons: Lesson[]
  from: string
  fromName: string
  subject: string
  sentAt: Date | null
  rendered: unknown
  /** The Received lines in all, and those that this installation wrote. */
  hops: { all: number; own: number }
  body: { text: string; attachments: AttachmentSummary[] } | undefined
  authentication: Authentication | undefined
  dnsAnswers: Record<string, DnsAnswer>
  /** In the order of the addressees. */
  outcomes: Outcome[]
  runs: AnalyzerRuns
}

/** A request as a thread gets it: layers by version, which it fetches only when it lacks them. */
export interface Job extends ScanRequest<string> {
  /** Analyzers that stopped a thread on an earlier try, with the reason. */
  broken: Record<string, string>
  /** The thread has no other job, and runs the analyzers one by one. */
  isAlone: boolean
}

/** What a thread can ask of the main thread. */
export interface HostCalls extends Required<Pick<Ports, 'recall' | 'callOut' | 'models'>> {
  layer(version: string): Promise<Layer>
  dns: Dns
}

export type ToThread =
  { type: 'job'; id: number; job: Job } | { type: 'answer'; call: number; value?: unknown; error?: string }

export type FromThread =
  | { type: 'ready'; analyzerIds: string[] }
  | { type: 'done'; id: number; result: ScanResult }
  | { type: 'failed'; id: number; message: string; needsOwnThread: boolean }
  | { type: 'call'; id: number; call: number; name: keyof HostCalls; args: unknown[] }

/** Slots in the memory that a thread shares with its watchdog, which can read it while the thread is stuck. */
export const Beacon = { pulse: 0, job: 1, analyzer: 2, slots: 3 } as const
/** Values of the analyzer slot, besides an analyzer's index. */
export const NO_ANALYZER = -1
export const COMPILING = -2
