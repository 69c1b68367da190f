import type { z } from 'zod'
import type { Edit } from '../edits/edit.ts'
import type { List, ListDeclaration } from '../lists/list.ts'
import type { Message } from '../message/message.ts'
import type { Ports } from './ports.ts'
import type { Section, SettingsOf } from './settings.ts'

export interface Client {
  address: string
  helo: string
  talkedEarly?: boolean
  /** It is in a local network, so that the checks of the connection do not apply. */
  isLocal?: boolean
}

export interface Envelope {
  /** Empty for a bounce. */
  sender: string
  /** Behind a trusted relay, the first hop outside. */
  client: Client
  /** The gateway's own host name. */
  serverName: string
  /** Milliseconds since 1970. Analyzers have no other clock. */
  receivedAt: number
}

export interface Recipient {
  /** As in RCPT TO, folded. */
  address: string
  accountId?: string | undefined
  /** The account's address, then its aliases. */
  ownAddresses: readonly string[]
  /** Whether this recipient, or another in its tenant, is a spam trap. */
  trap?: 'this' | 'another' | undefined
  /** The client is in a relay range of this recipient's tenant. */
  isFromOwnRelay?: boolean
  /** It was sent to `user+spamtest@`, and so teaches nothing. */
  isTest?: boolean
}

export interface Organisation {
  id: string
  domains: readonly string[]
}

/** One message on its way through the analyzers. A file that is scanned has no envelope. */
export interface Scan {
  message: Message
  envelope: Envelope | undefined
  ports: Ports
}

/** Findings that decide by rank and not by points, strongest first. */
export const RULINGS = [
  'virus',
  'permanent',
  'defeated',
  'hold',
  'gtube',
  'allow',
  'spammer',
  'action',
  'subscribed',
  'acquaintance',
] as const
export type Ruling = (typeof RULINGS)[number]

export type RuleAction = { kind: 'jail' } | { kind: 'drop' } | { kind: 'forward'; to: string }

/** Any analyzer can raise this code, without points, to say that it could not judge. */
export const ABSTAINED = 'abstained'

/** Something for the gateway to note, for the recipient's tenant, once the message is stored. */
export interface Memory {
  kind: 'traps' | 'suspended'
  key: string
}

export interface Raised<Code extends string = string> {
  code: Code | typeof ABSTAINED
  /** One sentence for the report. */
  detail: string
  /** Replaces the code's points, as when a list entry brings its own. */
  points?: number | undefined
  /** Multiplies the code's points. */
  times?: number
  /** Bounds the points to this share of the recipient's spam threshold. */
  mostOfThreshold?: number
  remember?: Memory[]
  ruling?: Ruling
  action?: RuleAction
  edits?: Edit[]
  /** The original is unsafe to open, so that releasing it warns first. */
  isDangerous?: boolean
}

export interface FindingDeclaration {
  points: number
  help: string
  /** It is left out of the report while it is worth no points and edits nothing. */
  isQuiet?: boolean
}

// `never` because a list's query is a parameter: any declaration is assignable to this.
export type ListDeclarations = Record<string, ListDeclaration<never>>

export interface Configuration<Shape extends z.ZodRawShape, Lists extends ListDeclarations> {
  settings: SettingsOf<Shape> & { enabled: boolean; points: Record<string, number | undefined> }
  lists: { [Name in keyof Lists]: Lists[Name] extends ListDeclaration<infer Query> ? List<Query> : never }
}

export interface Context<
  Shape extends z.ZodRawShape = z.ZodRawShape,
  Lists extends ListDeclarations = ListDeclarations,
> extends Scan,
    Configuration<Shape, Lists> {
  organisation: Organisation | undefined
  /** Given only to an analyzer that declares `readsRecipient`. */
  recipient: Recipient | undefined
  /** The same user's settings and lists for an analyzer named in `uses`. */
  configurationOf<S extends z.ZodRawShape, L extends ListDeclarations>(
    analyzer: Section<S> & { lists?: L },
  ): Configuration<S, L>
}

export interface Analyzer<
  Shape extends z.ZodRawShape = z.ZodRawShape,
  Lists extends ListDeclarations = ListDeclarations,
  Code extends string = string,
> extends Section<Shape> {
  stage: 'connection' | 'envelope' | 'content'
  findings: Record<Code, FindingDeclaration>
  /** By their names for `import`, which no two analyzers share. */
  lists?: Lists
  /** Its failure holds the message, and its findings count even for a friend. */
  guardsSafety?: boolean
  /** It runs even when switched off, and reads `settings.enabled` itself. */
  alwaysRuns?: boolean
  /** Its points come from someone's own rules, so an automatic friend yields to them. */
  outranksAcquaintances?: boolean
  /** Seconds added to its deadline, for a service that it waits on. */
  waitsSeconds?: number
  /** Without this, recipients with the same settings share one run. */
  readsRecipient?: boolean
  /** For a built-in analyzer: without this, recipients who differ only in `points` or `cap` share one run. */
  readsPoints?: boolean
  /** The ids of the analyzers whose configuration it reads. */
  uses?: readonly string[]
  analyze(context: Context<Shape, Lists>): Raised<NoInfer<Code>>[] | Promise<Raised<NoInfer<Code>>[]>
}

export function defineAnalyzer<
  Shape extends z.ZodRawShape,
  Lists extends ListDeclarations,
  Code extends string,
>(analyzer: Analyzer<Shape, Lists, Code>): Analyzer<Shape, Lists, Code> {
  return analyzer
}

/** Shortens text from a message for a finding's detail, and puts it in quotes. */
export function quote(text: string, longest = 80): string {
  const line = text.replace(/\s+/g, ' ').trim()
  return `“${line.length > longest ? `${line.slice(0, longest)}…` : line}”`
}
