import { foldAddress } from '@postern/analyzers'
import {
  importReportSchema,
  loginSchema,
  radiusChangeSchema,
  radiusStateSchema,
  radiusTrialSchema,
} from '@postern/shared'
import { TooManyAttempts } from '../../errors.ts'
import { isOverLimit } from '../../login/attempts.ts'
import { tryRadius } from '../../login/radius/ask.ts'
import { radiusKind } from '../../login/radius/file.ts'
import { describeRadius, saveRadius } from '../../login/radius/settings.ts'
import { removeServer } from '../../login/server-store.ts'
import { importFile } from '../../settings/transfer.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { uploadOf } from '../files.ts'

const MOST_TRIALS = 30

export function addRadiusRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs
  api.get(
    '/login/radius',
    route('master', 'Read the RADIUS settings', { answer: radiusStateSchema }),
    (request) => describeRadius(database.prisma, tenantIdOf(request)),
  )

  api.put(
    '/login/radius',
    route('master', 'Set up RADIUS', { body: radiusChangeSchema }),
    async (request, reply) => {
      await database.transaction((tx) => saveRadius(needs, tx, accountOf(request), request.body))
      auditAs(request, request.body.servers.join(', '))
      return reply.code(204).send()
    },
  )

  api.post(
    '/login/radius/file',
    route('master', 'Import radius.conf', { answer: importReportSchema }),
    (request) => {
      const { tenantId, isOperator } = accountOf(request)
      const file = { name: 'radius.conf', bytes: uploadOf(request) }
      return importFile(needs, radiusKind(needs), file, { scope: { tenantId }, replace: false, isOperator })
    },
  )

  api.delete('/login/radius', route('master', 'Remove RADIUS'), async (request, reply) => {
    await database.transaction((tx) => removeServer(tx, tenantIdOf(request), 'radius'))
    return reply.code(204).send()
  })

  api.post(
    '/login/radius/test',
    route('master', 'Try a login against RADIUS', {
      body: loginSchema.pick({ email: true, password: true }),
      answer: radiusTrialSchema,
    }),
    async (request) => {
      const tenantId = tenantIdOf(request)
      // Or this would be a way around the slowing of guesses.
      if (await isOverLimit(database.prisma, 'RADIUS tests', tenantId, MOST_TRIALS))
        throw new TooManyAttempts('Too many tests. Try again in 15 minutes.')
      const address = foldAddress(request.body.email.trim())
      auditAs(request, address)
      return tryRadius(needs, { tenantId, address }, request.body.password)
    },
  )
}
