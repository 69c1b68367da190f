import type { Client, Envelope } from '../contract/analyzer.ts'
import type { Message } from '../message/message.ts'
import { compileRanges, parseIp } from '../names/ranges.ts'

const MOST_HOPS = 30

function addressIn(text: string): string | undefined {
  const candidates = text.match(/(?<=[[( ])(?:IPv6:)?[0-9a-f:.]{3,45}(?=[\])])/gi) ?? []
  return candidates.map((candidate) => parseIp(candidate.replace(/^IPv6:/i, ''))?.toString()).find(Boolean)
}

/** The client of one Received line. The address is the one that the server saw, never the one in the client's greeting. */
function hopOf(line: string): Client | undefined {
  const [, named = '', rest = ''] =
    /^from (\S+)(.*?)(?:\sby\s|;|$)/i.exec(line.slice(0, 1000).replace(/\s+/g, ' ')) ?? []
  // Exim writes "from host ([address] helo=name)", and qmail "from host (HELO name) (address)".
  const greeting = /\b(?:helo=|[he]{2}lo )([^\s)]+)/i.exec(rest)
  const address =
    addressIn(rest.replace(greeting?.[0] ?? '', '')) ??
    (greeting || !rest.trim() ? addressIn(` ${named}`) : undefined)
  return address ? { address, helo: (greeting?.[1] ?? named).toLowerCase() } : undefined
}

/** Newest first. Lines without a client, as for a local hand-over, are left out. */
export function hopsOf(message: Message): Client[] {
  const lines = message.fields.filter((field) => field.name === 'received').slice(0, MOST_HOPS)
  return lines.flatMap((field) => hopOf(field.raw) ?? [])
}

/** Behind a trusted relay, the client is the first hop outside `trusted`. With none, the mail began inside. */
export function behindRelay(message: Message, envelope: Envelope, trusted: readonly string[]): Envelope {
  const match = compileRanges(trusted)
  const outside = message.once(hopsOf).find((hop) => match(hop.address).length === 0)
  return { ...envelope, client: outside ?? { ...envelope.client, isLocal: true } }
}
