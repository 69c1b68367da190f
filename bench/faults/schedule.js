import { chanceFor } from './chance.js'
import { FULL_DISK, OWN_FAULTS } from './own-faults.js'
import { PEER_FAULTS } from './peer-faults.js'
import { startSenders } from './senders.js'
import { until, untilMore } from './waiting.js'

const FAULTS = { ...OWN_FAULTS, ...PEER_FAULTS }

/** Every kind comes once, in a seeded order, before any comes again. Longer runs have longer faults. */
export function planFaults({ seed, messages, faults }, hasDisk) {
  const kinds = Object.keys(FAULTS).filter((kind) => hasDisk || kind !== FULL_DISK)
  const longest = Math.min(5, Math.max(0.5, messages / faults / 400))
  return Array.from({ length: faults }, (_, number) => {
    const round = chanceFor(seed, `round ${Math.floor(number / kinds.length)}`).shuffle(kinds)
    const chance = chanceFor(seed, `fault ${number}`)
    return { number, kind: round[number % kinds.length], chance, seconds: 0.5 + chance.fraction() * longest }
  })
}

/**
 * Sends the mail, and spreads the faults over it. Postern's own faults follow one another, and so do its
 * peers', but the two lanes run side by side, so that a kill may come while the mail server hangs.
 */
export async function runUnderLoad(world, plan, messages, tell) {
  const { ledger } = world
  const lanes = [OWN_FAULTS, PEER_FAULTS].map((kinds) => ({
    faults: plan.filter(({ kind }) => kind in kinds),
    share: messages,
  }))
  const senders = startSenders(world, () => lanes.some(({ share }) => ledger.acknowledged >= share))
  const untilCount = (count) =>
    until(`${count} messages`, () => ledger.acknowledged >= count, { seconds: 120 + messages / 20 })

  async function runLane(lane) {
    const step = messages / lane.faults.length
    for (const [index, fault] of lane.faults.entries()) {
      lane.share = (index + 1) * step
      await untilCount(Math.ceil((index + 0.3) * step))
      tell(fault.kind)
      await FAULTS[fault.kind]({ ...world, senders }, fault)
      await untilMore(`mail to flow after "${fault.kind}"`, () => ledger.acknowledged, 10)
    }
  }

  try {
    await Promise.all(lanes.map(runLane))
    await untilCount(messages)
  } finally {
    await senders.stop()
  }
}
