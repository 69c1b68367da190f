import { newTokenSchema, TOKEN_SCOPES } from '@postern/shared'
import { Command, Option } from 'commander'
import { InputError } from '../errors.ts'
import { listTokens, mintToken, revokeToken } from '../login/tokens.ts'
import { wholeNumber } from './context.ts'
import { accountCommand, auditAccount, withAccount } from './one-account.ts'
import { printJson, printLines, printRows } from './terminal.ts'

interface Options {
  tenant?: string
  json?: boolean
  scope?: string
  readOnly?: boolean
  days?: number
}

const create = accountCommand('create', 'print a new token, which is never shown again')
  .argument('<name>', 'what it is for')
  .addOption(new Option('--scope <scope>', 'the most that it may do').choices(TOKEN_SCOPES).default('jail'))
  .option('--read-only', 'allow only GET')
  .option('--days <days>', 'how long it lasts; 0 is for ever', wholeNumber, 90)
  .option('--json', 'print JSON')
  .action((address: string, name: string, options: Options) => {
    const { scope, readOnly, days } = options
    const wanted = newTokenSchema.safeParse({ name, scope, isReadOnly: readOnly, days: days || null })
    if (!wanted.success)
      throw new InputError(wanted.error.issues.map((issue) => `${issue.path}: ${issue.message}`).join('; '))
    return withAccount(address, options, async (services, account) => {
      const minted = await mintToken(services.database.prisma, account, wanted.data)
      await auditAccount(services, account, 'Create a token')
      if (options.json) printJson(minted)
      else console.log(minted.token)
    })
  })

const list = accountCommand('list', 'show an account’s tokens')
  .option('--json', 'print JSON')
  .action((address: string, options: Options) =>
    withAccount(address, options, async ({ database }, account) =>
      printRows(
        options.json,
        await listTokens(database.prisma, account),
        {
          Id: (token) => token.id,
          Name: (token) => token.name,
          Scope: (token) => `${token.scope}${token.isReadOnly ? ', read-only' : ''}`,
          'Last used': (token) => token.lastUsedAt ?? 'never',
          Expires: (token) => token.expiresAt ?? 'never',
        },
        `${account.address} has no tokens.`,
      ),
    ),
  )

const revoke = accountCommand('revoke', 'make a token stop working')
  .argument('<id>')
  .action((address: string, id: string, options: Options) =>
    withAccount(address, options, async (services, account) => {
      const name = await revokeToken(services.database.prisma, account, id)
      await auditAccount(services, account, 'Revoke a token')
      printLines(`Revoked "${name}".`)
    }),
  )

export const tokenCommand = new Command('token')
  .description('create, list and revoke API tokens')
  .addCommand(create)
  .addCommand(list)
  .addCommand(revoke)
