import type { Models } from '../learning/shared-model.ts'

export interface DnsRecords {
  A: string
  AAAA: string
  PTR: string
  /** The strings of one record. */
  TXT: string[]
  MX: { exchange: string; priority: number }
}
export type DnsType = keyof DnsRecords

/** `failed` is a time-out or a server's error. It never means that the name does not exist. */
export type DnsAnswer<Type extends DnsType = DnsType> =
  | { status: 'found'; records: DnsRecords[Type][] }
  | { status: 'no-name' | 'no-records' | 'failed'; records: [] }

export interface History {
  key: string
  /** How often it was noted. `good` and `spam` fade with time, and this does not. */
  count: number
  good: number
  spam: number
}

export type CallOutAnswer = 'exists' | 'no-answer' | 'no-mailbox' | 'unknown'

/** `storedAs` stands for a name that holds a secret, wherever the answer is kept. DNS lists always give it. */
export type Dns = <Type extends DnsType>(
  name: string,
  type: Type,
  storedAs?: string,
) => Promise<DnsAnswer<Type>>

/** Runs tests until their times add up to the deadline. Undefined for one that was stopped, or never started. */
export type Deadline = (test: () => boolean) => boolean | undefined

/** All that an analyzer can reach beyond the message. A missing port means: abstain. */
export interface Ports {
  dns?: Dns
  startDeadline(milliseconds: number): Deadline
  /** What has been learned for a tenant, and for one of its users. */
  models?(tenantId: string | undefined, accountId: string | undefined): Promise<Models>
  /** What a tenant remembers under these keys. */
  recall?(
    tenantId: string,
    kind: 'reputation' | 'traps' | 'friends' | 'sent' | 'campaigns',
    keys: readonly string[],
  ): Promise<History[]>
  /** Asks a domain's mail servers, by address, whether they answer and have the mailbox. */
  callOut?(servers: readonly string[], domain: string, mailbox: string | undefined): Promise<CallOutAnswer>
  /** The name of the virus, if there is one. Throws ServiceDown when the scanner does not answer. */
  findVirus?(scanner: string, message: Buffer): Promise<string | undefined>
}

/** A service that a safety check needs is down. The sender gets 451 and tries again. */
export class ServiceDown extends Error {}
