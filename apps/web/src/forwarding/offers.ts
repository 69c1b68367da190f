import type { ForwardingOffers, JailAction } from '@postern/shared'
import { useGet } from '../app/requests.ts'

/** The jail's actions that send mail elsewhere, as far as they are open to this person. */
export function useForwardingActions(): JailAction[] {
  const offers = useGet<ForwardingOffers>('/forwarding').data
  return [
    ...(offers?.relayTo ? (['relay'] as const) : []),
    ...(offers?.mayComplain ? (['complain'] as const) : []),
  ]
}
