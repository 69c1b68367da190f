import { clientKey } from '@postern/analyzers'
import type { LayerStore } from '../settings/layer-store.ts'
import { Reply } from '../smtp/reply.ts'
import { throttleSection } from './sections.ts'
import type { SenderState } from './state.ts'

interface Needs {
  layers: LayerStore
  state: SenderState
}

const GUESS_WINDOW_SECONDS = 600

export async function checkRate({ layers, state }: Needs, address: string): Promise<void> {
  const { messagesPerHour } = await layers.read(throttleSection, {})
  if (messagesPerHour === 0) return
  const { count } = await state.count({ kind: 'rate', key: clientKey(address) }, 3600)
  if (count > messagesPerHour)
    throw new Reply(
      451,
      `4.7.1 Your address has sent more than ${messagesPerHour} messages this hour; try again later`,
    )
}

/** Counts an unknown recipient, and returns the seconds for which this client's answers now wait. */
export async function countGuess({ layers, state }: Needs, address: string): Promise<number> {
  const { freeGuesses, guessDelaySeconds } = await layers.read(throttleSection, {})
  if (guessDelaySeconds === 0) return 0
  const { count } = await state.count({ kind: 'guesses', key: clientKey(address) }, GUESS_WINDOW_SECONDS)
  return count > freeGuesses ? guessDelaySeconds : 0
}
