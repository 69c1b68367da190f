import { z } from 'zod'

export const liveConnectionSchema = z.object({
  id: z.string(),
  client: z.string(),
  helo: z.string(),
  sender: z.string(),
  recipients: z.number(),
  stage: z.enum(['idle', 'envelope', 'receiving', 'scanning']),
  since: z.string(),
  /** What an operator has decided for its message. */
  ruling: z.enum(['allow', 'jail']).nullable(),
})
export type LiveConnection = z.infer<typeof liveConnectionSchema>

export const nodeSchema = z.object({
  id: z.string(),
  name: z.string(),
  startedAt: z.string(),
  /** It takes no new connections, but from admin networks. */
  isHolding: z.boolean(),
  connections: z.array(liveConnectionSchema),
})
export type NodeState = z.infer<typeof nodeSchema>

export const CONNECTION_ORDERS = ['kill', 'allow', 'jail', 'block'] as const
export type ConnectionOrder = (typeof CONNECTION_ORDERS)[number]
