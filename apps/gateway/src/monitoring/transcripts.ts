import type { Logger } from 'pino'
import { cleanLine } from '../database/clean-text.ts'

type Side = 'incoming' | 'outgoing'

/** The logger that smtp-server and nodemailer take. They call it as bunyan's. */
export type Transcriber = Record<
  'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal',
  (...args: unknown[]) => void
>

export interface Transcripts extends Record<Side, Transcriber> {
  choose(sides: Side | 'both' | 'off'): void
}

interface Entry {
  tnx?: string
  cid?: string
  sid?: string
  host?: string
  remoteAddress?: string
  remotePort?: number
}

const VERBS =
  /^(EHLO|HELO|MAIL|RCPT|DATA|RSET|NOOP|QUIT|VRFY|HELP|STARTTLS|XCLIENT|STAT|CSTA|KILL|WLST|BLST|CTRK|LTRK|STRK|COBK|LCFG|HOLD|EXIT)( |$)/i

/** Only known commands are shown, since any other line may be a step of a login, or a piece of a message. */
function withoutSecrets(command: string): string {
  // A correction address has its password as its tag.
  if (VERBS.test(command)) return /^(RCPT|VRFY)/i.test(command) ? withoutTags(command) : command
  return `${/^AUTH [\w-]{1,20}(?= |$)/i.exec(command)?.[0] ?? ''} [hidden]`.trim()
}

const withoutTags = (text: string): string => text.replace(/\+[^@\s]*(@|\s|$)/g, '+[hidden]$1')

function lineFor({ tnx, host, remoteAddress, remotePort }: Entry, text: string): string | undefined {
  if (tnx === 'command' || tnx === 'client') return `C: ${withoutSecrets(text)}`
  if (tnx === 'send' || tnx === 'server') return `S: ${withoutTags(text)}`
  if (tnx === 'connection' && host) return `Connection from ${host}`
  return tnx === 'network' && remoteAddress ? `Connection to ${remoteAddress} port ${remotePort}` : undefined
}

export function createTranscripts(parent: Logger): Transcripts {
  // Whoever asks for transcripts gets them at any level.
  const log = parent.child({})
  log.level = 'info'
  let chosen = 'off'
  function transcriber(side: Side): Transcriber {
    function note(given: unknown, ...words: unknown[]): void {
      if (chosen !== side && chosen !== 'both') return
      const entry = given as Entry
      for (const text of String(words.at(-1)).split(/\r?\n/)) {
        const line = lineFor(entry, text.slice(0, 1000))
        if (line) log.info({ side, session: entry.cid ?? entry.sid, line: cleanLine(line) }, 'transcript')
      }
    }
    return { trace: note, debug: note, info: note, warn: note, error: note, fatal: note }
  }
  return {
    incoming: transcriber('incoming'),
    outgoing: transcriber('outgoing'),
    choose(sides) {
      chosen = sides
    },
  }
}
