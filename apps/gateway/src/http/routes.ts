import type { FastifyInstance } from 'fastify'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { guardApi } from './access.ts'
import { type Api, type ApiNeeds, route } from './api.ts'
import { keepAuditTrail } from './audit-trail.ts'
import { addBackupRoutes } from './backup-routes.ts'
import { rationUploads } from './bodies.ts'
import { addDemoRoutes } from './demo-routes.ts'
import { addHealthRoutes } from './health-routes.ts'
import { addMessageRoutes } from './jail/message-routes.ts'
import { addLdapRoutes } from './ldap-routes.ts'
import { addLoginRoutes } from './login/routes.ts'
import { addNodeRoutes } from './node-routes.ts'
import { useSchemas } from './openapi.ts'
import { addOrganisationRoutes } from './organisation/routes.ts'
import { addProbeRoutes, type ProbeNeeds } from './probe-routes.ts'
import type { Peers } from './proxies.ts'
import { addReplyRoutes } from './replies/routes.ts'
import { addDigestRoutes } from './responses/digest-routes.ts'
import { addForwardingRoutes } from './responses/forwarding-routes.ts'
import { addLayerRoutes } from './settings/layer-routes.ts'
import { addMovingInRoutes } from './settings/moving-in-routes.ts'
import { addRestrictionRoutes } from './settings/restriction-routes.ts'

export const API_PREFIX = '/api/v1'

const ROUTE_GROUPS: ((api: Api, needs: ApiNeeds) => void)[] = [
  addLoginRoutes,
  addMessageRoutes,
  addLdapRoutes,
  addNodeRoutes,
  addLayerRoutes,
  addRestrictionRoutes,
  addMovingInRoutes,
  addOrganisationRoutes,
  addDigestRoutes,
  addForwardingRoutes,
  addReplyRoutes,
  addBackupRoutes,
  addHealthRoutes,
  addDemoRoutes,
]

export async function addRoutes(
  app: FastifyInstance,
  needs: ApiNeeds & ProbeNeeds,
  peers: Peers,
): Promise<void> {
  await useSchemas(app)
  addProbeRoutes(app, needs, peers)
  await app.register(
    async (scope) => {
      const api = scope.withTypeProvider<ZodTypeProvider>()
      guardApi(api, needs)
      rationUploads(api)
      keepAuditTrail(api, needs)
      api.get('/openapi.json', route('public', 'This document'), async () => app.swagger())
      for (const addGroup of ROUTE_GROUPS) addGroup(api, needs)
    },
    { prefix: API_PREFIX },
  )
}
