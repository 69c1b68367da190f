import type { FastifyReply, FastifyRequest } from 'fastify'
import { InputError } from '../errors.ts'
import { writeLines } from '../settings/text-file.ts'

export function uploadOf({ body }: FastifyRequest): Buffer {
  if (Buffer.isBuffer(body)) return body
  throw new InputError('Send the file as the request’s body, with the type application/octet-stream')
}

/** The browser saves it, and never shows it as a page. */
export function asFile(reply: FastifyReply, type: string, name: string): FastifyReply {
  return reply
    .type(type)
    .header('content-disposition', `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"`)
}

export function sendLines(reply: FastifyReply, name: string, lines: readonly string[]): FastifyReply {
  return asFile(reply, 'text/plain; charset=utf-8', `${name}.txt`).send(writeLines(lines))
}
