import type { Api, ApiNeeds } from './api.ts'
import { addBackupRoutes } from './backup-routes.ts'
import { addDemoRoutes } from './demo-routes.ts'
import { addHealthRoutes } from './health-routes.ts'
import { addMessageRoutes } from './jail/message-routes.ts'
import { addLdapRoutes } from './ldap-routes.ts'
import { addLoginRoutes } from './login/routes.ts'
import { addNodeRoutes } from './node-routes.ts'
import { addOrganisationRoutes } from './organisation/routes.ts'
import { addReplyRoutes } from './replies/routes.ts'
import { addDigestRoutes } from './responses/digest-routes.ts'
import { addForwardingRoutes } from './responses/forwarding-routes.ts'
import { addLayerRoutes } from './settings/layer-routes.ts'
import { addMovingInRoutes } from './settings/moving-in-routes.ts'
import { addRestrictionRoutes } from './settings/restriction-routes.ts'

/** Everything under /api/v1. */
export const ROUTE_GROUPS: ((api: Api, needs: ApiNeeds) => void)[] = [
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
