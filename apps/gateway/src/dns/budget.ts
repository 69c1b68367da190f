import type { Dns, DnsAnswer, DnsType } from '@postern/analyzers'

/** Bounds the queries that one message can cause. Those to DNS lists are apart, or one user's lists could starve another's checks. */
const MOST_QUESTIONS = 300
const FAILED: DnsAnswer = { status: 'failed', records: [] }

export interface BudgetedDns {
  dns: Dns
  /** Stops the clock, and returns the answers that were used. */
  finish(): Record<string, DnsAnswer>
}

/** One message's view of DNS: each question is asked once, and all fail when the time is up. */
export function withBudget(resolve: Dns, seconds: number): BudgetedDns {
  const asked = new Map<string, Promise<DnsAnswer>>()
  const answers: Record<string, DnsAnswer> = {}
  let timer: NodeJS.Timeout | undefined
  let timeUp: Promise<DnsAnswer> | undefined
  let isSpent = false
  let questions = 0

  function lookUp(name: string, type: DnsType, storedAs?: string): Promise<DnsAnswer> {
    const key = `${type} ${name.toLowerCase()}`
    const known = asked.get(key)
    if (known) return known
    if (isSpent || (storedAs === undefined && ++questions > MOST_QUESTIONS)) return Promise.resolve(FAILED)
    timeUp ??= new Promise((expire) => {
      timer = setTimeout(() => {
        isSpent = true
        expire(FAILED)
      }, seconds * 1000)
    })
    const answer = Promise.race([resolve(name, type, storedAs ?? name).catch(() => FAILED), timeUp]).then(
      (result) => {
        answers[`${type} ${storedAs ?? name}`] = result
        return result
      },
    )
    asked.set(key, answer)
    return answer
  }

  return {
    // The answer is the resolver's own for that type, or has no records.
    dns: lookUp as Dns,
    finish() {
      clearTimeout(timer)
      isSpent = true
      return answers
    },
  }
}
