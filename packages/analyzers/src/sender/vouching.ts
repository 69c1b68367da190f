import { authentication } from '../analyzers/authentication.ts'
import type { Context, Scan } from '../contract/analyzer.ts'
import { TRUST_WITHOUT_PROOF } from '../lists/address-list.ts'
import type { ListHit } from '../lists/list.ts'
import { type Proof, proofOf } from './proof.ts'

/** An analyzer that passes its context here lists `authentication` in `uses`. */
export type ProofContext = Scan & Pick<Context, 'configurationOf'>

export function proofFor(context: ProofContext, domain: string): Promise<Proof> {
  const { arcsealers } = context.configurationOf(authentication).lists
  return proofOf(context, domain, (sealer) => arcsealers.find(sealer).length > 0)
}

/** True when list entries that matched a domain's mail must be ignored, because the mail is forged. */
export async function isForged(context: ProofContext, hits: ListHit[], domain: string): Promise<boolean> {
  if (hits.some((hit) => hit.value === TRUST_WITHOUT_PROOF)) return false
  return (await proofFor(context, domain)) === 'forged'
}
