import {
  actionResultSchema,
  digestActionSchema,
  digestPageSchema,
  digestStatusSchema,
  linkTokenSchema,
  subscriptionSchema,
} from '@postern/shared'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { actOnDigest, readDigest } from '../../responses/digest/page.ts'
import { digestStatus, sendDigest } from '../../responses/digest/sending.ts'
import { readSubscription, setSubscription } from '../../responses/digest/subscription.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { personalDoorsOf } from './personal-doors.ts'

const LARGEST_FORM = 4096

/** RFC 8058. Mail programs post a form, which no other route accepts. */
function addOneClickRoutes(api: Api, needs: ApiNeeds): void {
  api.addContentTypeParser(
    ['application/x-www-form-urlencoded', 'multipart/form-data'],
    { parseAs: 'string', bodyLimit: LARGEST_FORM },
    (_request, body, done) => done(null, body),
  )

  api.get(
    '/digest/unsubscribe/:token',
    route('public', 'Go to the page that asks whether to stop digests', { params: linkTokenSchema }),
    async ({ params }, reply) =>
      reply.redirect(`${await needs.site.url()}/digest/unsubscribe#${encodeURIComponent(params.token)}`, 303),
  )

  api.post(
    '/digest/unsubscribe/:token',
    route('public', 'Stop digests with one click', {
      params: linkTokenSchema,
      body: z.string().includes('One-Click', { error: 'send the form List-Unsubscribe=One-Click' }),
    }),
    async ({ params }, reply) => {
      await setSubscription(needs, params.token, false)
      return reply.code(200).send()
    },
  )
}

/** The routes that only read are POSTs to keep the token out of the URL. */
export function addDigestRoutes(api: Api, needs: ApiNeeds): void {
  api.register(async (scope) => addOneClickRoutes(scope.withTypeProvider<ZodTypeProvider>(), needs))

  api.post(
    '/digest/messages',
    route('public', 'List a digest’s messages, by its link', {
      body: linkTokenSchema,
      answer: digestPageSchema,
    }),
    ({ body }) => readDigest(needs, body.token),
  )

  api.post(
    '/digest/actions',
    route('public', 'Release, befriend or block from a digest, by its link', {
      body: digestActionSchema,
      answer: z.object({ results: z.array(actionResultSchema) }),
    }),
    async ({ body }) => ({ results: await actOnDigest(needs, body) }),
  )

  api.post(
    '/digest/subscription',
    route('public', 'See whose unsubscribe link this is, without using it', {
      body: linkTokenSchema,
      answer: subscriptionSchema,
    }),
    ({ body }) => readSubscription(needs, body.token),
  )

  api.put(
    '/digest/subscription',
    route('public', 'Stop digests, or undo that, by an unsubscribe link', {
      body: linkTokenSchema.extend({ isOn: z.boolean() }),
      answer: subscriptionSchema,
    }),
    ({ body }) => setSubscription(needs, body.token, body.isOn),
  )

  for (const door of personalDoorsOf(needs)) {
    const params = door.params({})
    api.get(
      `${door.path}/digest`,
      route(door.access, `See what waits for the next digest: ${door.whose}`, {
        params,
        answer: digestStatusSchema,
      }),
      async (request) => digestStatus(needs, await door.accountOf(request)),
    )
    api.post(
      `${door.path}/digest`,
      route(door.access, `Send the digest now: ${door.whose}`, {
        params,
        answer: z.object({ count: z.number() }),
      }),
      async (request) => ({ count: await sendDigest(needs, await door.accountOf(request), 'now') }),
    )
  }
}
