import type { Logger } from 'pino'
import { cleanLine } from '../database/clean-text.ts'
import type { Database } from '../database/database.ts'
import { InputError } from '../errors.ts'
import { type Live, newTotals, steer } from '../nodes/live.ts'
import { orderConnection, sendOrder } from '../nodes/roll.ts'
import type { SeenSenders } from '../senders/seen.ts'

export interface AdminNeeds {
  database: Database
  live: Live
  seen: SeenSenders
  log: Logger
}

/** Returns the lines of a 250. */
type AdminCommand = (needs: AdminNeeds, argument: string) => Promise<string[]>

function statistics({ totals, connections, isHolding }: Live): string[] {
  const { since, messages, milliseconds, slowest, actions } = totals
  return [
    `Since ${since.toISOString()}${isHolding ? '; on hold' : ''}`,
    `Connections: ${totals.connections} in all, ${connections.size} open`,
    `Messages: ${messages}, in ${Math.round(milliseconds / Math.max(messages, 1))} ms on average and ${Math.round(slowest)} ms at most`,
    ...[...actions].map(([action, count]) => `Recipients ${action}: ${count}`),
    ...[...connections.values()].map(
      ({ id, client, stage, sender, recipients, since: opened }) =>
        `Connection ${id} ${client} ${stage} from=<${sender}> recipients=${recipients} since=${opened}`,
    ),
  ]
}

/** The connection may be on another node, or so new that only this one knows it. */
function steering(order: 'kill' | 'allow' | 'jail', done: string): AdminCommand {
  return async ({ live, database }, id) => {
    if (id === '') throw new InputError('Give the id of a connection, as STAT shows it')
    if (!steer(live, id, order)) await orderConnection(database, id, order)
    return [done]
  }
}

export const ADMIN_COMMANDS: Record<string, AdminCommand> = {
  STAT: async ({ live }) => statistics(live),
  async CSTA({ live }) {
    live.totals = newTotals()
    return ['The statistics start again']
  },
  KILL: steering('kill', 'The connection is closed'),
  WLST: steering('allow', 'Its message will be delivered, if it is safe'),
  BLST: steering('jail', 'Its message will be jailed'),
  async CTRK({ seen }) {
    await seen.clear()
    return ['The tracking list is empty']
  },
  async LTRK({ seen }) {
    const [file, count] = await seen.load()
    return [`Read ${count} entries from ${file}`]
  },
  async STRK({ seen }) {
    const [file, count] = await seen.save()
    return [`Wrote ${count} entries to ${file}`]
  },
  async COBK({ database }) {
    const { count } = await database.prisma.senderState.deleteMany({
      where: { kind: 'traps', key: { startsWith: 'client ' } },
    })
    return [`Forgot ${count} trapped clients`]
  },
  async LCFG({ database }) {
    await sendOrder(database.prisma, { verb: 'reload', target: '' })
    return ['Every node reads its settings again']
  },
  async HOLD({ live }) {
    live.isHolding = !live.isHolding
    return [
      live.isHolding
        ? 'On hold: new connections get 421. Send HOLD again to go on'
        : 'Taking connections again',
    ]
  },
}

export function parseAdminCommand(line: string): { verb: string; argument: string } {
  const [verb = '', argument = ''] = cleanLine(line).trim().split(/\s+/)
  return { verb: verb.toUpperCase(), argument }
}

export async function answerAdmin(
  needs: AdminNeeds,
  line: string,
  client: string,
  isAdmin: boolean,
): Promise<[number, string[]]> {
  const { verb, argument } = parseAdminCommand(line)
  const command = ADMIN_COMMANDS[verb]
  if (!isAdmin || !command) return [550, ['5.7.1 That command is for admin networks only']]
  try {
    needs.log.info({ client, command: verb, argument }, 'admin command')
    return [250, await command(needs, argument)]
  } catch (error) {
    if (error instanceof InputError) return [501, [`5.5.4 ${error.message}`]]
    needs.log.error({ err: error }, 'an admin command failed')
    return [451, ['4.3.0 That failed; the log has the cause']]
  }
}
