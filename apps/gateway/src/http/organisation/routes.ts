import type { Api, ApiNeeds } from '../api.ts'
import { addAccessListRoutes } from './access-list-routes.ts'
import { addAccountRoutes } from './account-routes.ts'
import { addDomainRoutes } from './domain-routes.ts'
import { addProfileRoutes } from './profile-routes.ts'
import { addQueueRoutes } from './queue-routes.ts'
import { addRecordRoutes } from './record-routes.ts'
import { addRelayRoutes } from './relay-routes.ts'
import { addSenderRoutes } from './sender-routes.ts'
import { addTenantRoutes } from './tenant-routes.ts'

/** What masters and operators use to run a tenant and the installation. */
export function addOrganisationRoutes(api: Api, needs: ApiNeeds): void {
  addAccountRoutes(api, needs)
  addDomainRoutes(api, needs)
  addRelayRoutes(api, needs)
  addQueueRoutes(api, needs)
  addRecordRoutes(api, needs)
  addSenderRoutes(api, needs)
  addAccessListRoutes(api, needs)
  addProfileRoutes(api, needs)
  addTenantRoutes(api, needs)
}
