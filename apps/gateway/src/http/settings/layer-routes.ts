import {
  draftSchema,
  ruleResultSchema,
  ruleTrialSchema,
  sectionSchema,
  sectionSummarySchema,
} from '@postern/shared'
import { z } from 'zod'
import { describePlan, planDraft } from '../../settings/draft.ts'
import { tryRule } from '../../settings/rule-trial.ts'
import { summariseSections, viewSection } from '../../settings/section-views.ts'
import { accountOf } from '../access.ts'
import { type Api, type ApiNeeds, BODY_BYTES, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import { type Door, doorsOf } from './doors.ts'
import { addListRoutes } from './list-routes.ts'
import { addModelRoutes } from './model-routes.ts'
import { addWhatIfRoute } from './what-if-route.ts'

function addSectionRoutes(api: Api, { catalogue, layers, editor }: ApiNeeds, door: Door): void {
  const { path, access, whose } = door
  const params = door.params({})

  api.get(
    path,
    route(access, `List ${whose} settings pages`, {
      params,
      answer: z.object({ sections: z.array(sectionSummarySchema) }),
    }),
    async (request) => ({
      sections: summariseSections(catalogue, await layers.layersOf(await door.scopeOf(request))),
    }),
  )

  api.get(
    `${path}/sections/:section`,
    route(access, `Read a page of ${whose} settings`, {
      params: door.params({ section: z.string() }),
      answer: sectionSchema,
    }),
    async (request) =>
      viewSection(catalogue, await layers.layersOf(await door.scopeOf(request)), request.params.section),
  )

  api.patch(
    path,
    route(access, `Change ${whose} settings`, { params, body: draftSchema, mostBytes: BODY_BYTES.list }),
    async (request, reply) => {
      const scope = await door.scopeOf(request)
      const plan = planDraft(catalogue, await layers.layersOf(scope), request.body)
      await editor.save(scope, plan, accountOf(request))
      door.audit(request, describePlan(plan))
      return reply.code(204).send()
    },
  )
}

export function addLayerRoutes(api: Api, needs: ApiNeeds): void {
  for (const door of doorsOf(needs)) {
    addSectionRoutes(api, needs, door)
    addListRoutes(api, needs, door)
    addWhatIfRoute(api, needs, door)
    if (door.hasModel) addModelRoutes(api, needs, door)
  }

  api.post(
    '/rules/try',
    route('settings', 'Try a rule’s condition on a sample', {
      body: ruleTrialSchema,
      answer: ruleResultSchema,
    }),
    (request) => {
      auditAs(request, null)
      return oneAtATime(request, () => tryRule(needs, request.body))
    },
  )
}
