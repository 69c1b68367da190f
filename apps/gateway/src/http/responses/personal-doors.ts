import type { FastifyRequest } from 'fastify'
import type { Account } from '../../database/generated/client.ts'
import type { ApiNeeds } from '../api.ts'
import { type Door, doorsOf } from '../settings/doors.ts'

export interface PersonalDoor extends Door {
  accountOf(request: FastifyRequest): Promise<Account>
}

/** The two ways to one account's layer: its own, and a master's. */
export function personalDoorsOf(needs: ApiNeeds): PersonalDoor[] {
  return doorsOf(needs)
    .filter(({ path }) => /^\/layers\/(me|users)/.test(path))
    .map((door) => ({
      ...door,
      async accountOf(request) {
        const { accountId } = await door.scopeOf(request)
        return needs.database.prisma.account.findUniqueOrThrow({ where: { id: accountId } })
      },
    }))
}
