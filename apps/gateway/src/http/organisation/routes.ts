import type { Api, ApiNeeds } from '../api.ts'
import { addAccountRoutes } from './account-routes.ts'
import { addDomainRoutes } from './domain-routes.ts'

/** What masters and operators use to run a tenant and the installation. */
export function addOrganisationRoutes(api: Api, needs: ApiNeeds): void {
  addAccountRoutes(api, needs)
  addDomainRoutes(api, needs)
}
