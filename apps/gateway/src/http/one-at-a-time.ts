import type { FastifyRequest } from 'fastify'
import { TooManyAttempts } from '../errors.ts'
import { accountOf } from './access.ts'

const MOST_WAITING = 3
const queues = new Map<string, { last: Promise<unknown>; length: number }>()

/** Costly work takes turns for each account, so that nobody can fill the threads that scan everyone's mail. */
export async function oneAtATime<Result>(
  request: FastifyRequest,
  work: () => Promise<Result>,
): Promise<Result> {
  const { id } = accountOf(request)
  const queue = queues.get(id) ?? { last: Promise.resolve(), length: 0 }
  if (queue.length > MOST_WAITING)
    throw new TooManyAttempts('Your earlier requests are still running. Try again in a moment.')
  const result = queue.last.then(work)
  queue.last = result.catch(() => {})
  queue.length++
  queues.set(id, queue)
  try {
    return await result
  } finally {
    if (--queue.length === 0) queues.delete(id)
  }
}
