import {
  forwardingOffersSchema,
  linkTokenSchema,
  relayRequestSchema,
  relayStatusSchema,
} from '@postern/shared'
import { z } from 'zod'
import { complaintsSection } from '../../responses/complaints/section.ts'
import {
  answerRelayRequest,
  askRelayAddress,
  forgetRelayAddress,
  readRelayRequest,
  relayAddressOf,
  relayStatus,
} from '../../responses/relay/address.ts'
import { accountOf, tenantIdOf, viewerOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { type PersonalDoor, personalDoorsOf } from './personal-doors.ts'

function addAddressRoutes(api: Api, needs: ApiNeeds, door: PersonalDoor): void {
  const path = `${door.path}/relay-address`
  const params = door.params({})

  api.get(
    path,
    route(door.access, `See a relay address: ${door.whose}`, { params, answer: relayStatusSchema }),
    async (request) => relayStatus(needs, await door.accountOf(request)),
  )

  api.put(
    path,
    route(door.access, `Choose a relay address, and ask it to confirm: ${door.whose}`, {
      params,
      body: z.object({ address: z.string().max(320) }),
      answer: relayStatusSchema,
    }),
    async (request) => {
      const account = await door.accountOf(request)
      await askRelayAddress(needs, viewerOf(request), account, request.body.address)
      // Even a user's own choice: it is how a stolen login would keep reading.
      auditAs(request, `${account.address} to ${request.body.address}`)
      return relayStatus(needs, account)
    },
  )

  api.delete(
    path,
    route(door.access, `Remove a relay address: ${door.whose}`, { params }),
    async (request, reply) => {
      await forgetRelayAddress(needs.database.prisma, (await door.accountOf(request)).id)
      return reply.code(204).send()
    },
  )
}

export function addForwardingRoutes(api: Api, needs: ApiNeeds): void {
  for (const door of personalDoorsOf(needs)) addAddressRoutes(api, needs, door)

  api.get(
    '/forwarding',
    route('jail', 'See whether one may relay, or complain, from the jail', {
      answer: forwardingOffersSchema,
    }),
    async (request) => ({
      relayTo: await relayAddressOf(needs, accountOf(request)),
      mayComplain: (await needs.layers.read(complaintsSection, { tenantId: tenantIdOf(request) })).enabled,
    }),
  )

  // A POST only to keep the token out of the URL.
  api.post(
    '/relay/request',
    route('public', 'See who asks to relay mail, without agreeing', {
      body: linkTokenSchema,
      answer: relayRequestSchema,
    }),
    ({ body }) => readRelayRequest(needs.database.prisma, body.token),
  )

  api.post(
    '/relay/answer',
    route('public', 'Agree to relayed mail, or stop it, by its link', {
      body: linkTokenSchema.extend({ agrees: z.boolean() }),
    }),
    async ({ body }, reply) => {
      await answerRelayRequest(needs, body.token, body.agrees)
      return reply.code(204).send()
    },
  )
}
