import { type Access, problemSchema } from '@postern/shared'
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { z } from 'zod'
import type { Inbox } from '../demo/inbox.ts'
import type { Scanner } from '../scanning/pool.ts'
import type { Services } from '../services.ts'

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>

/** All that a group of routes may ask for. Each picks what it uses. */
export interface ApiNeeds extends Services {
  scanner: Scanner
  isDraining(): boolean
  demoInbox: Inbox | undefined
}

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access
  }
}

const MB = 1024 * 1024

export const BODY_BYTES = {
  /** From someone who is not logged in. */
  public: 64 * 1024,
  usual: MB,
  list: 8 * MB,
  imported: 32 * MB,
  mail: 50 * MB,
}

interface Shapes {
  params?: z.ZodType
  querystring?: z.ZodType
  body?: z.ZodType
  /** Without it the route answers 204, or with a file. */
  answer?: z.ZodType
  mostBytes?: number
}

interface RouteOptions<Given extends Shapes> {
  config: { access: Access }
  bodyLimit: number
  schema: Omit<Given, 'answer' | 'mostBytes'> &
    (Given extends { answer: infer Answer } ? { response: { 200: Answer } } : unknown) & { summary: string }
}

export const idParams = z.object({ id: z.string().max(400) })

/** The options of a route: who may call it, what it does, and its shapes. The OpenAPI document shows all three. */
export function route<Given extends Shapes = Record<never, never>>(
  access: Access,
  summary: string,
  shapes?: Given,
): RouteOptions<Given> {
  const { answer, mostBytes, ...request } = shapes ?? {}
  const response = { ...(answer && { 200: answer }), '4xx': problemSchema }
  const security = access === 'public' ? [] : [{ cookie: [] }, { bearer: [] }]
  // TypeScript cannot follow the conditional type through the spread.
  const schema = { ...request, summary, response, security, 'x-access': access } as never
  const bodyLimit = mostBytes ?? (access === 'public' ? BODY_BYTES.public : BODY_BYTES.usual)
  return { config: { access }, bodyLimit, schema }
}
