import type { Dns, DnsAnswer, DnsType, Ports } from '@postern/analyzers'
import type { Finding } from '@postern/shared'

/** What the outside world said about a message when it came. */
export interface Recording {
  dns: Record<string, DnsAnswer>
  findings: readonly Finding[]
}

/** Ports that answer from a recording, and so ask nobody. A question that was not asked then fails. */
export function playBack({
  dns,
  findings,
}: Recording): Required<Pick<Ports, 'dns' | 'callOut' | 'findVirus'>> {
  const answers = new Map(Object.entries(dns).map(([question, answer]) => [question.toLowerCase(), answer]))
  const found = (analyzer: string, code: string): Finding | undefined =>
    findings.find((finding) => finding.analyzer === analyzer && finding.code === code)
  const lookUp = async (name: string, type: DnsType, storedAs = name): Promise<DnsAnswer> =>
    answers.get(`${type} ${storedAs}`.toLowerCase()) ?? { status: 'failed', records: [] }
  return {
    // Each answer is stored under its own type.
    dns: lookUp as Dns,
    callOut: async () =>
      (['no-answer', 'no-mailbox'] as const).find((code) => found('validsender', code)) ?? 'exists',
    async findVirus() {
      const detail = found('antivirus', 'virus')?.detail
      return detail && (/“(.*)”/.exec(detail)?.[1] ?? detail)
    },
  }
}
