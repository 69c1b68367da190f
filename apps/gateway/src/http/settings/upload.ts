import type { FastifyReply, FastifyRequest } from 'fastify'
import { InputError } from '../../errors.ts'
import { writeLines } from '../../settings/text-file.ts'

export function uploadOf({ body }: FastifyRequest): Buffer {
  if (Buffer.isBuffer(body)) return body
  throw new InputError('Send the file as the request’s body, with the type application/octet-stream')
}

export function sendLines(reply: FastifyReply, name: string, lines: readonly string[]): FastifyReply {
  return reply
    .type('text/plain; charset=utf-8')
    .header('content-disposition', `attachment; filename="${encodeURIComponent(name)}.txt"`)
    .send(writeLines(lines))
}
