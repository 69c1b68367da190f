import type { LocalDomain } from '../accounts/directory.ts'
import { srsAddress } from '../responses/relay/srs.ts'
import { replyReturns } from '../responses/replies/return-address.ts'
import type { Services } from '../services.ts'
import type { Destination } from './recipients.ts'

export type ReturnNeeds = Pick<Services, 'database' | 'directory' | 'layers' | 'secrets'>

/** A kind of address that Postern makes up as an envelope sender, and knows again by its signature. */
export interface ReturnAddress {
  /** Of the whole address. Only a match costs anything more. */
  pattern: RegExp
  /** Undefined for one that Postern did not sign, which is then treated as any other address. */
  resolve(needs: ReturnNeeds, address: string, domain: LocalDomain): Promise<Destination | undefined>
}

const RETURN_ADDRESSES: ReturnAddress[] = [replyReturns, srsAddress]

export async function resolveReturnAddress(
  needs: ReturnNeeds,
  address: string,
  domain: LocalDomain,
): Promise<Destination | undefined> {
  return RETURN_ADDRESSES.find(({ pattern }) => pattern.test(address))?.resolve(needs, address, domain)
}
