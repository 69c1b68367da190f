import type { SettingsOf } from '@postern/analyzers'
import { LRUCache } from 'lru-cache'
import { z } from 'zod'
import { messageOf } from '../../errors.ts'
import type { paypalSection } from '../replies/sections.ts'

export type Application = SettingsOf<typeof paypalSection.settings>

const captureSchema = z.object({
  id: z.string(),
  status: z.string(),
  amount: z.object({ currency_code: z.string(), value: z.string() }),
  custom_id: z.string().optional(),
})

const orderSchema = z.object({
  id: z.string(),
  status: z.string(),
  links: z.array(z.object({ rel: z.string(), href: z.url({ protocol: /^https?$/ }) })).default([]),
  purchase_units: z
    .array(
      z.object({
        payee: z.object({ email_address: z.string().optional() }).optional(),
        payments: z.object({ captures: z.array(captureSchema).default([]) }).optional(),
      }),
    )
    .default([]),
})
export type Order = z.infer<typeof orderSchema>

const problemSchema = z.object({ details: z.array(z.object({ issue: z.string() })) })

/** `status` is 0 when no answer came, so that the request may or may not have taken effect. */
export class PayPalError extends Error {
  readonly status: number
  readonly issue: string | undefined

  constructor(message: string, status = 0, issue?: string) {
    super(message)
    this.status = status
    this.issue = issue
  }
}

const TIMEOUT_MS = 20_000
/** By application. A token is used until PayPal calls it stale. */
const tokens = new LRUCache<string, string>({ max: 5000 })

async function ask<Answer>(
  { baseUrl }: Application,
  path: string,
  request: RequestInit,
  schema: z.ZodType<Answer>,
): Promise<Answer> {
  const url = baseUrl.replace(/\/+$/, '') + path
  const response = await fetch(url, {
    ...request,
    redirect: 'error',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error) => {
    throw new PayPalError(`PayPal did not answer: ${messageOf(error.cause ?? error)}`)
  })
  const body = await response.json().catch(() => undefined)
  if (!response.ok) {
    const issue = problemSchema.safeParse(body).data?.details[0]?.issue.slice(0, 100)
    throw new PayPalError(
      `PayPal answered ${response.status} ${issue ?? response.statusText}`,
      response.status,
      issue,
    )
  }
  const answer = schema.safeParse(body)
  if (!answer.success) throw new PayPalError('PayPal’s answer could not be read')
  return answer.data
}

async function newToken(application: Application): Promise<string> {
  const login = Buffer.from(`${application.clientId}:${application.secret}`).toString('base64')
  const request = {
    method: 'POST',
    headers: { authorization: `Basic ${login}` },
    body: new URLSearchParams({ grant_type: 'client_credentials' }),
  }
  const schema = z.object({ access_token: z.string() })
  const answer = await ask(application, '/v1/oauth2/token', request, schema).catch((error) => {
    // Without its status: a 404 here must not be taken for an order that PayPal no longer knows.
    throw new PayPalError(messageOf(error))
  })
  return answer.access_token
}

/** With `change` it is a POST, whose `requestId` makes a repeat harmless. */
async function callOrders(
  application: Application,
  path: string,
  change?: { requestId: string; body: object },
): Promise<Order> {
  const name = JSON.stringify(application)
  const known = tokens.get(name)
  const token = known ?? (await newToken(application))
  tokens.set(name, token)
  const headers = {
    authorization: `Bearer ${token}`,
    'content-type': 'application/json',
    ...(change && { 'paypal-request-id': change.requestId, prefer: 'return=representation' }),
  }
  const request = { headers, ...(change && { method: 'POST', body: JSON.stringify(change.body) }) }
  try {
    return await ask(application, `/v2/checkout/orders${path}`, request, orderSchema)
  } catch (error) {
    if (!(error instanceof PayPalError) || error.status !== 401) throw error
    tokens.delete(name)
    if (!known) throw error
    return callOrders(application, path, change)
  }
}

export const createOrder = (application: Application, requestId: string, body: object): Promise<Order> =>
  callOrders(application, '', { requestId, body })

export const captureOrder = (application: Application, id: string): Promise<Order> =>
  callOrders(application, `/${encodeURIComponent(id)}/capture`, { requestId: `capture-${id}`, body: {} })

export const readOrder = (application: Application, id: string): Promise<Order> =>
  callOrders(application, `/${encodeURIComponent(id)}`)
