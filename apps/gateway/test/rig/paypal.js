import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

export const APPLICATION = { clientId: 'postern-client', secret: 'postern-secret' }

const problem = (issue) => [422, { name: 'UNPROCESSABLE_ENTITY', details: [{ issue }] }]

/**
 * PayPal's Orders v2 on loopback, as its specification describes it, with a page for the payer.
 * An order's `fate` bends its capture: `issue`, `status`, `amount`, `payee`, `id` or `losesAnswer`.
 */
export async function startPayPal() {
  const payPal = { orders: [], token: 'first-token' }
  const answered = new Map()
  const shown = ({ id, status, purchase_units }) => ({
    id,
    status,
    purchase_units,
    links: [{ rel: 'payer-action', href: `${payPal.url}/checkoutnow?token=${id}`, method: 'GET' }],
  })

  function create(body) {
    const [unit] = body.purchase_units
    if (body.intent !== 'CAPTURE' || !/^\d+(\.\d\d)?$/.test(unit.amount.value))
      return [400, { name: 'INVALID_REQUEST' }]
    if (unit.payee.email_address.startsWith('closed@')) return problem('PAYEE_ACCOUNT_INVALID')
    if (payPal.orders.some((order) => order.purchase_units[0].invoice_id === unit.invoice_id))
      return problem('DUPLICATE_INVOICE_ID')
    const order = { ...body, id: `ORDER${payPal.orders.length}`, status: 'PAYER_ACTION_REQUIRED', fate: {} }
    payPal.orders.push(order)
    return [200, shown(order)]
  }

  function capture(order) {
    const {
      fate,
      purchase_units: [unit],
    } = order
    if (order.status === 'COMPLETED') return problem('ORDER_ALREADY_CAPTURED')
    if (order.status !== 'APPROVED') return problem('ORDER_NOT_APPROVED')
    if (fate.issue) return problem(fate.issue)
    order.status = 'COMPLETED'
    order.capture = {
      id: fate.id ?? `CAPTURE-${order.id}`,
      status: fate.status ?? 'COMPLETED',
      amount: { ...unit.amount, ...fate.amount },
      custom_id: unit.custom_id,
    }
    unit.payments = { captures: [order.capture] }
    unit.payee.email_address = fate.payee ?? unit.payee.email_address
    return fate.losesAnswer ? undefined : [201, shown(order)]
  }

  function answerApi({ method, url, headers }, body) {
    if (url === '/v1/oauth2/token') {
      const isKnown =
        headers.authorization === `Basic ${btoa(`${APPLICATION.clientId}:${APPLICATION.secret}`)}`
      return isKnown && body === 'grant_type=client_credentials'
        ? [200, { access_token: payPal.token, token_type: 'Bearer', expires_in: 32_400 }]
        : [401, { error: 'invalid_client' }]
    }
    if (headers.authorization !== `Bearer ${payPal.token}`) return [401, { error: 'invalid_token' }]
    const [, id] = /^\/v2\/checkout\/orders\/(\w+)/.exec(url) ?? []
    const order = payPal.orders.find((each) => each.id === id)
    if (id && !order) return [404, { name: 'RESOURCE_NOT_FOUND' }]
    if (method === 'GET') return [200, shown(order)]
    const requestId = headers['paypal-request-id']
    if (!requestId) return [400, { name: 'INVALID_REQUEST' }]
    if (!answered.get(requestId)) answered.set(requestId, order ? capture(order) : create(JSON.parse(body)))
    return answered.get(requestId)
  }

  /** The payer agrees. Returns where PayPal sends them. */
  payPal.approve = (pageUrl, fate = {}) => {
    const order = payPal.orders.find(
      ({ id }) => id === new URL(pageUrl, payPal.url).searchParams.get('token'),
    )
    Object.assign(order, { status: 'APPROVED', fate })
    return {
      order,
      returnUrl: `${order.payment_source.paypal.experience_context.return_url}?token=${order.id}&PayerID=PAYER`,
    }
  }

  const server = createServer(async (request, response) => {
    if (request.url.startsWith('/checkoutnow')) {
      if (request.method === 'POST')
        response.writeHead(303, { location: payPal.approve(request.url).returnUrl })
      else response.setHeader('content-type', 'text/html')
      return response.end('<form method="post"><button>Agree and continue</button></form>')
    }
    const answer = answerApi(request, await text(request))
    if (!answer) return request.socket.destroy()
    response.writeHead(answer[0], { 'content-type': 'application/json' }).end(JSON.stringify(answer[1]))
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  payPal.url = `http://127.0.0.1:${server.address().port}`
  payPal.close = () => server.close().closeAllConnections()
  return payPal
}
