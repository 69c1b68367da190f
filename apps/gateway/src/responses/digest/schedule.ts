import { timeOf } from './section.ts'

export interface Schedule {
  days: readonly string[]
  times: readonly string[]
  /** Empty for the server's own. */
  timeZone: string
}

const MINUTE = 60_000
/** A week, and some to spare for a change of the clocks. */
const MOST_HOURS_AHEAD = 9 * 24

/** Making one takes far longer than using it, and there are only some hundred zones. */
const clocks = new Map<string, Intl.DateTimeFormat>()

function localTime(at: number, timeZone: string): { day: string; hour: number; minute: number } {
  const key = timeZone.toLowerCase()
  const clock =
    clocks.get(key) ??
    new Intl.DateTimeFormat('en', {
      timeZone: timeZone || undefined,
      weekday: 'long',
      hour: 'numeric',
      minute: 'numeric',
      hourCycle: 'h23',
    })
  clocks.set(key, clock)
  const parts = Object.fromEntries(clock.formatToParts(at).map(({ type, value }) => [type, value]))
  return { day: parts.weekday ?? '', hour: Number(parts.hour), minute: Number(parts.minute) }
}

/** The first digest after a moment. An hour that the clocks skip counts as the next; one that they repeat counts once. */
export function nextDigestTime({ days, times, timeZone }: Schedule, after: Date): Date {
  let at = after.getTime() - (after.getTime() % MINUTE)
  let before = localTime(at, timeZone)
  for (let step = 0; step < MOST_HOURS_AHEAD; step++) {
    at += (60 - before.minute) * MINUTE
    const now = localTime(at, timeZone)
    const passed = (now.hour - before.hour + 24) % 24
    const hours = passed === 2 ? [now.hour, (now.hour + 23) % 24] : [now.hour]
    if (passed > 0 && days.includes(now.day) && hours.some((hour) => times.includes(timeOf(hour)))) break
    before = now
  }
  return new Date(at)
}
