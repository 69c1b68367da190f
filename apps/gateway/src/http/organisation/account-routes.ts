import {
  type AccountChange,
  accountAdditionSchema,
  accountChangeSchema,
  accountItemSchema,
  accountQuerySchema,
  accountTypeTitle,
  pageSchema,
  typeChangeSchema,
} from '@postern/shared'
import { addAccount, changeAccount, removeAccount } from '../../accounts/account-editing.ts'
import { accountInTenant, listAccounts, toAccountItem } from '../../accounts/account-list.ts'
import { describeAccount } from '../../accounts/audit.ts'
import { accountOf } from '../access.ts'
import { type Api, type ApiNeeds, idParams as params, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

export function addAccountRoutes(api: Api, { database }: Pick<ApiNeeds, 'database'>): void {
  const answer = accountItemSchema
  api.get(
    '/accounts',
    route('master', 'List accounts', { querystring: accountQuerySchema, answer: pageSchema(answer) }),
    (request) => listAccounts(database.prisma, accountOf(request), request.query),
  )

  api.post(
    '/accounts',
    route('master', 'Add an account', { body: accountAdditionSchema, answer }),
    async (request) => {
      const actor = accountOf(request)
      const account = await database.transaction((tx) => addAccount(tx, actor, request.body))
      auditAs(request, describeAccount(account))
      return toAccountItem(actor, account)
    },
  )

  api.get('/accounts/:id', route('master', 'Read an account', { params, answer }), async (request) => {
    const actor = accountOf(request)
    return toAccountItem(actor, await accountInTenant(database.prisma, actor, request.params.id))
  })

  api.patch(
    '/accounts/:id',
    route('master', 'Change an account', { params, body: accountChangeSchema, answer }),
    async (request) => {
      const actor = accountOf(request)
      const account = await database.transaction((tx) =>
        changeAccount(tx, actor, request.params.id, request.body),
      )
      auditAs(request, describeAccount(account))
      return toAccountItem(actor, account)
    },
  )

  api.patch(
    '/accounts',
    route('master', 'Change the type of accounts', { body: typeChangeSchema }),
    async (request, reply) => {
      const change: AccountChange = { type: request.body.type }
      const addresses: string[] = []
      await database.transaction(async (tx) => {
        for (const id of request.body.ids)
          addresses.push((await changeAccount(tx, accountOf(request), id, change)).address)
      })
      auditAs(request, `${accountTypeTitle(request.body.type)}: ${addresses.join(', ')}`)
      return reply.code(204).send()
    },
  )

  api.delete('/accounts/:id', route('master', 'Remove an account', { params }), async (request, reply) => {
    const account = await database.transaction((tx) =>
      removeAccount(tx, accountOf(request), request.params.id),
    )
    auditAs(request, account.address)
    return reply.code(204).send()
  })
}
