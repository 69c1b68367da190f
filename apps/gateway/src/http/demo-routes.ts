import { demoInboxSchema } from '@postern/shared'
import { accountOf } from './access.ts'
import { type Api, type ApiNeeds, route } from './api.ts'

export function addDemoRoutes(api: Api, { demoInbox }: Pick<ApiNeeds, 'demoInbox'>): void {
  if (!demoInbox) return
  api.get(
    '/demo/inbox',
    route('login', 'What the demo delivered', { answer: demoInboxSchema }),
    async (request) => ({
      items: demoInbox.messagesFor(accountOf(request).address),
    }),
  )
}
