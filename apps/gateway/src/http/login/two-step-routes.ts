import { codeSchema, recoveryCodesSchema, twoStepOfferSchema } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import type { Account } from '../../database/generated/client.ts'
import { InputError } from '../../errors.ts'
import { slowingGuesses } from '../../login/attempts.ts'
import { closeOtherSessions } from '../../login/sessions.ts'
import {
  confirmTwoStep,
  offerTwoStep,
  removeTwoStep,
  renewRecoveryCodes,
  spendCode,
  WRONG_CODE,
} from '../../login/two-step.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { ownerOfLogin } from './in-person.ts'

export function addTwoStepRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database
  const givesCodes = { body: codeSchema, answer: recoveryCodesSchema }

  /** An open browser is not enough to weaken a login: it takes a code. */
  async function holderOfCode(request: FastifyRequest, code: string): Promise<Account> {
    const { account } = await ownerOfLogin(needs, request)
    await slowingGuesses(prisma, account.address, request.ip, async () => {
      if (!(await spendCode(needs, account, code))) throw new InputError(WRONG_CODE)
    })
    auditAs(request, account.address)
    return account
  }

  api.post(
    '/me/two-step/offer',
    route('login', 'Start setting up two-step login', { answer: twoStepOfferSchema }),
    async (request) => offerTwoStep(needs, (await ownerOfLogin(needs, request)).account),
  )

  api.post('/me/two-step/on', route('login', 'Turn on two-step login', givesCodes), async (request) => {
    const { account, session } = await ownerOfLogin(needs, request)
    const recoveryCodes = await confirmTwoStep(needs, account, request.body.code)
    await closeOtherSessions(prisma, session)
    auditAs(request, account.address)
    return { recoveryCodes }
  })

  api.post(
    '/me/two-step/recovery-codes',
    route('login', 'Replace your recovery codes', givesCodes),
    async (request) => ({
      recoveryCodes: await renewRecoveryCodes(prisma, await holderOfCode(request, request.body.code)),
    }),
  )

  api.post(
    '/me/two-step/off',
    route('login', 'Turn off two-step login', { body: codeSchema }),
    async (request, reply) => {
      await removeTwoStep(prisma, await holderOfCode(request, request.body.code))
      return reply.code(204).send()
    },
  )
}
