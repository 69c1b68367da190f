import type { Features } from './features.ts'
import { hashText } from './hash.ts'
import type { Vector } from './linear.ts'
import { countOf, type SharedModel } from './shared-model.ts'

/** A word in more than this share of the tenant's mail says nothing of one message. */
const COMMON_SHARE = 0.1
const FEWEST_WORDS = 8

/**
 * What a personal layer sees: only a message's distinctive words. A user teaches few messages, often
 * all of one kind, and with common words in them those would tilt all of that user's mail.
 */
export function personalVector({ tokens }: Features, tenant: SharedModel | undefined): Vector {
  const most = tenant ? Math.max(5, COMMON_SHARE * (tenant.totals.good + tenant.totals.spam)) : 0
  const isRare = (hash: number): boolean =>
    !tenant || countOf(tenant, hash, 'good') + countOf(tenant, hash, 'spam') <= most
  const hashes = new Uint32Array(tokens.map(hashText).filter(isRare))
  return [{ hashes, value: Math.sqrt(1 / Math.max(hashes.length, FEWEST_WORDS)) }]
}
