import type { FastifyRequest } from 'fastify'
import type { Account, Session } from '../../database/generated/client.ts'
import { Forbidden } from '../../errors.ts'
import { callerOf } from '../access.ts'
import type { ApiNeeds } from '../api.ts'

/** For what only an account's own person may do: not a token, and not a master in their view. */
export function inPerson(request: FastifyRequest): { account: Account; session: Session } {
  const { account, session, switchedFrom } = callerOf(request)
  if (!session) throw new Forbidden('A token cannot see or change a login, or its tokens')
  if (switchedFrom)
    throw new Forbidden('In another user’s view you cannot see or change a login, or its tokens')
  return { account, session }
}

/** For a change to one's login. An operator's is safe from whoever controls the other login servers. */
export async function ownerOfLogin(
  { database }: Pick<ApiNeeds, 'database'>,
  request: FastifyRequest,
): Promise<{ account: Account; session: Session }> {
  const person = inPerson(request)
  const where = { id: person.account.id, isOperator: true }
  if (person.session.method !== 'built-in' && (await database.prisma.account.count({ where })) > 0)
    throw new Forbidden('To change an operator’s login or tokens, log in with the built-in password')
  return person
}
