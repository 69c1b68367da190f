import type { Api, ApiNeeds } from '../api.ts'
import { addAccountLoginRoutes } from './account-routes.ts'
import { addLinkRoutes } from './link-routes.ts'
import { addOidcRoutes } from './oidc-routes.ts'
import { addOwnLoginRoutes } from './own-routes.ts'
import { addRadiusRoutes } from './radius-routes.ts'
import { addSessionRoutes } from './session-routes.ts'
import { addTokenRoutes } from './token-routes.ts'
import { addTwoStepRoutes } from './two-step-routes.ts'

export function addLoginRoutes(api: Api, needs: ApiNeeds): void {
  addSessionRoutes(api, needs)
  addOwnLoginRoutes(api, needs)
  addTokenRoutes(api, needs)
  addTwoStepRoutes(api, needs)
  addLinkRoutes(api, needs)
  addAccountLoginRoutes(api, needs)
  addRadiusRoutes(api, needs)
  addOidcRoutes(api, needs)
}
