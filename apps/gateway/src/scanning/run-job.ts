import { authenticate, behindRelay, type Dns, Message, type Ports } from '@postern/analyzers'
import { cleanLine } from '../database/clean-text.ts'
import { withBudget } from '../dns/budget.ts'
import { OPERATORS_WORD } from './findings.ts'
import type { Lesson, ScanRequest, ScanResult } from './job.ts'
import { type Judged, lessonsFrom, lessonsOfSender } from './lessons.ts'
import { outcomeFor, unanalysedOutcome } from './outcome.ts'
import type { Profile } from './profile.ts'
import { playBack } from './recording.ts'
import { RENDERINGS } from './renderings/renderings.ts'
import { analyzeFor, type Guard } from './scan.ts'
import { type AnalyzerRuns, timed } from './timing.ts'

export interface ScanTools {
  guard: Guard
  dns: Dns
  ports: Omit<Ports, 'dns'>
  /** One for each addressee. */
  profiles: readonly Profile[]
  senderProfile?: Profile | undefined
}

function countHops(message: Message, hostname: string): ScanResult['hops'] {
  const received = message.fields.filter((field) => field.name === 'received')
  return {
    all: received.length,
    own: received.filter((field) => field.raw.includes(`by ${hostname} (Postern)`)).length,
  }
}

function dateOf(message: Message): Date | null {
  const date = new Date(message.header('date') ?? '')
  return date.getUTCFullYear() >= 1970 && date.getUTCFullYear() < 10_000 ? date : null
}

/** The one scan: the SMTP listener, `scan`, `evaluate` and replays all come here. */
export async function scanMessage(
  request: ScanRequest<unknown>,
  { guard, dns, ports, profiles, senderProfile }: ScanTools,
): Promise<ScanResult> {
  const { raw, trusted, addressees, hostname, dnsSeconds, models } = request
  const message = new Message(Buffer.from(raw.buffer, raw.byteOffset, raw.byteLength))
  const envelope =
    request.envelope && trusted ? behindRelay(message, request.envelope, trusted) : request.envelope
  const { dns: resolve = dns, ...recorded } = request.recording ? playBack(request.recording) : {}
  const budget = dnsSeconds === undefined ? undefined : withBudget(resolve, dnsSeconds)
  const scan = { message, envelope, ports: { ...ports, ...recorded, ...(budget && { dns: budget.dns }) } }
  if (models) scan.ports.models = async () => models
  try {
    // Started first, so that its look-ups run while the content is read. If it breaks, nobody is proven.
    const isInbound = addressees.some((addressee) => addressee.skip !== 'relayed')
    const authentication = isInbound ? authenticate(scan).catch(() => undefined) : undefined
    const runs: AnalyzerRuns = { analyzers: [], seconds: [], failures: [] }
    // Only mail that came in is counted in the metrics.
    const analyze = analyzeFor(scan, envelope ? timed(guard, runs) : guard, request.only)
    const judged: Judged[] = []
    const outcomes = await Promise.all(
      addressees.map(async ({ skip, recipient }, index) => {
        const profile = profiles[index]
        if (!profile) throw new Error('An addressee has no settings')
        if (skip) return unanalysedOutcome(message, skip, hostname)
        const found = await analyze(profile, recipient)
        if (!recipient?.isTest) judged.push({ profile, found, accountId: recipient?.accountId })
        const ruled = request.ruling ? [...found, OPERATORS_WORD[request.ruling]] : found
        return outcomeFor(message, ruled, { layers: profile.layers, recipient, hostname })
      }),
    )
    async function lessons(): Promise<Lesson[]> {
      const learning = [
        lessonsFrom(scan, judged, (profile) => analyze(profile, undefined)),
        lessonsOfSender(scan, senderProfile),
      ]
      // A lesson that cannot be drawn must not hold up the mail.
      return (await Promise.all(learning).catch(() => [])).flat()
    }
    return {
      client: envelope?.client,
      lessons: envelope && !request.only && !request.recording ? await lessons() : [],
      from: cleanLine(message.from.address, 320),
      fromName: cleanLine(message.from.name, 200),
      subject: cleanLine(message.subject),
      sentAt: dateOf(message),
      rendered:
        request.render && (await RENDERINGS[request.render.name]({ message, raw, ...request.render })),
      hops: countHops(message, hostname),
      body: request.wantsBody ? { text: message.text, attachments: message.attachments } : undefined,
      authentication: await authentication,
      dnsAnswers: budget?.finish() ?? {},
      outcomes,
      runs,
    }
  } finally {
    budget?.finish()
  }
}
