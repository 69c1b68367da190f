import { draftSchema, whatIfSchema } from '@postern/shared'
import { z } from 'zod'
import { Forbidden } from '../../errors.ts'
import { jailSection } from '../../settings/sections.ts'
import { probesText, whatIf } from '../../settings/what-if.ts'
import { callerOf } from '../access.ts'
import { type Api, type ApiNeeds, BODY_BYTES, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import type { Door } from './doors.ts'

const SECONDS = 20
const querystring = z.object({ limit: z.coerce.number().int().min(1).max(2000).default(300) })

export function addWhatIfRoute(api: Api, needs: ApiNeeds, door: Door): void {
  const shapes = {
    params: door.params({}),
    querystring,
    body: draftSchema,
    answer: whatIfSchema,
    mostBytes: BODY_BYTES.list,
  }
  api.post(
    `${door.path}/what-if`,
    route(door.access, `Try a change to ${door.whose} settings on stored mail`, shapes),
    async (request) => {
      const { account, switchedFrom } = callerOf(request)
      const { tenantId } = account
      const scope = await door.scopeOf(request)
      const draft = request.body
      // Testing others' mail for a word is a way of reading it.
      const isReadingOthers = probesText(draft) && (scope.accountId !== account.id || Boolean(switchedFrom))
      const isNarrowed =
        isReadingOthers && !(await needs.layers.read(jailSection, { tenantId })).mastersReadMail
      if (isNarrowed && scope.accountId)
        throw new Forbidden('Trying this on a user’s mail needs the setting “Masters may read users’ mail”')
      if (isReadingOthers && !isNarrowed) door.audit(request, 'a draft that tests the text of users’ mail')
      else auditAs(request, null)
      const mailOf = { tenantId, accountId: isNarrowed ? account.id : scope.accountId }
      const trial = { scope, draft, mailOf, limit: request.query.limit, seconds: SECONDS }
      return { ...(await oneAtATime(request, () => whatIf(needs, trial))), isNarrowed }
    },
  )
}
