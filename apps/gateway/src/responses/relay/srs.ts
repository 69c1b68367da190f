import { splitAddress } from '@postern/analyzers'
import type { Secrets } from '../../data-folder/keys.ts'
import type { ReturnAddress } from '../../smtp/return-addresses.ts'

const SRS = /^SRS0=([0-9a-f]{10})=([a-z2-7]{2})=([^=@]*)=([^@]*)@/i
const DIGITS = 10
const BASE32 = 'abcdefghijklmnopqrstuvwxyz234567'
const DAYS_VALID = 21
/** RFC 5321, 4.5.3.1.1. */
const LONGEST_LOCAL_PART = 64
const IS_PLAIN = /^[\w.+=-]+@[\w.-]+$/

/** Signed apart, so that the address itself says whether a bounce may go on. */
type Purpose = 'srs return' | 'srs absorb'

const today = (): number => Math.floor(Date.now() / 86_400_000)
const stampOf = (day: number): string => `${BASE32[(day >> 5) % 32]}${BASE32[day % 32]}`
/** The whole day is signed, because its two letters come round again. */
const signedText = (day: number, rest: string): string => `${day} ${rest}`.toLowerCase()

/**
 * The Sender Rewriting Scheme: an envelope sender in the forwarder's own domain, so that SPF passes.
 * A sender who does not fit in is left out, and hears of no bounce.
 */
export async function rewriteSender(
  secrets: Secrets,
  sender: string,
  ownDomain: string,
  mayHearOfBounce: boolean,
): Promise<string> {
  if (sender === '') return ''
  const day = today()
  async function write(purpose: Purpose, original: string): Promise<string> {
    const signature = await secrets.sign(purpose, signedText(day, `${original}@${ownDomain}`), DIGITS)
    return `SRS0=${signature}=${stampOf(day)}=${original}`
  }
  const { local, domain } = splitAddress(sender)
  const whole = await write(mayHearOfBounce ? 'srs return' : 'srs absorb', `${domain}=${local}`)
  const fits = IS_PLAIN.test(sender) && whole.length <= LONGEST_LOCAL_PART
  return `${fits ? whole : await write('srs absorb', '=')}@${ownDomain}`
}

export const srsAddress: ReturnAddress = {
  pattern: SRS,
  async resolve({ secrets }, address, { name, tenantId }) {
    const [, signature = '', stamp = '', domain, local] = SRS.exec(address) ?? []
    // From tomorrow, for a node whose clock is ahead.
    const days = Array.from({ length: DAYS_VALID + 2 }, (_, age) => today() + 1 - age)
    const day = days.find((each) => stampOf(each) === stamp.toLowerCase())
    if (day === undefined) return undefined
    const isSignedTo = (purpose: Purpose): Promise<boolean> =>
      secrets.verify(purpose, signedText(day, `${domain}=${local}@${name}`), signature, DIGITS)
    const destination = { address, tenantId, owner: undefined }
    if (await isSignedTo('srs return'))
      return { ...destination, deliverTo: `${local}@${domain}`, skip: 'relayed' }
    return (await isSignedTo('srs absorb')) ? { ...destination, deliverTo: '', skip: 'absorbed' } : undefined
  },
}
