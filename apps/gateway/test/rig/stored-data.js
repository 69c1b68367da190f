// What every fixture in compatibility/fixtures holds. The maker and the test both read it, so only add to it.
import { fileURLToPath } from 'node:url'
import { letter } from './smtp-client.js'

export const FIXTURES = fileURLToPath(new URL('../../../../compatibility/fixtures', import.meta.url))
export const ANN = 'ann@example.org'
export const ROUTE_LOGIN = { username: 'gateway', password: 'open the side door' }

const WORDS = {
  good: 'agenda minutes budget library rota orchard rehearsal timetable draft review kitchen ferry'.split(
    ' ',
  ),
  spam: 'trinket bargain gizmo voucher sparkle doohickey coupon widget glitter bauble gadget tinsel'.split(
    ' ',
  ),
}

/** A letter of one kind's words, different for each number. */
export function lesson(label, number) {
  const words = WORDS[label]
  const chosen = words.filter((_, index) => (index + number) % 4 > 0)
  return letter({
    subject: `${words[number % words.length]} ${number}`,
    body: `About the ${chosen.join(' and the ')}.`,
    headers: { 'Message-ID': `<${label}.${number}@example.net>` },
  })
}
