import type { FastifyRequest } from 'fastify'
import { InputError } from '../../errors.ts'

export function uploadOf({ body }: FastifyRequest): Buffer {
  if (Buffer.isBuffer(body)) return body
  throw new InputError('Send the file as the request’s body, with the type application/octet-stream')
}
