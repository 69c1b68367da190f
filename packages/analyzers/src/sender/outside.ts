import { ABSTAINED, type Envelope, type Raised, type Scan } from '../contract/analyzer.ts'
import { parseRange } from '../names/ranges.ts'

/** The envelope, if there is one whose client should be checked: local networks are not. */
export function outsideEnvelope({ envelope }: Scan): Envelope | undefined {
  return envelope?.client.isLocal ? undefined : envelope
}

export function unanswered(what: string): Raised<never> {
  return { code: ABSTAINED, detail: `DNS did not answer, so ${what} could not be checked.` }
}

/** The name under which a client's history is kept. One IPv6 host has a whole /64 to pick addresses from. */
export function clientKey(address: string): string {
  return `client ${address.includes(':') ? parseRange(`${address}/64`) : address}`
}
