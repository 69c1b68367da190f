import { foldAddress } from '@postern/analyzers'
import { ACCOUNT_TYPE_NOTES, type AccountChange, accountTypeTitle } from '@postern/shared'
import { Command } from 'commander'
import { addAccount, changeAccount, removeAccount } from '../accounts/account-editing.ts'
import { accountInTenant, listAccounts } from '../accounts/account-list.ts'
import { describeAccount } from '../accounts/audit.ts'
import type { Actor } from '../accounts/host-guard.ts'
import { chooseTenant, findAccount } from '../accounts/tenants.ts'
import type { Transaction } from '../database/database.ts'
import { everyItem } from '../database/filters.ts'
import { InputError, NotFound } from '../errors.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { changeInTenant } from './in-tenant.ts'
import { printRows } from './terminal.ts'

interface AccountOptions extends LayerOptions {
  type?: number
  alias?: string[]
  removeAlias?: string[]
  rename?: string
  radius?: boolean
  operator?: boolean
}

const TYPE_NAMES = new Map(
  ACCOUNT_TYPE_NOTES.map(({ type, title }) => [title.toLowerCase().replaceAll(' ', '-'), type]),
)

function accountType(text: string): number {
  const type = [...TYPE_NAMES].find(([name, number]) => [name, `${number}`].includes(text.toLowerCase()))?.[1]
  if (type === undefined)
    throw new InputError(
      `"${text}" is not an account type: use ${[...TYPE_NAMES.keys()].join(', ')}, or its number`,
    )
  return type
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

function accountSubcommand(name: string, description: string): Command {
  return tenantCommand(name, description)
    .argument('<address>')
    .option('--type <type>', `${[...TYPE_NAMES.keys()].join(', ')}, or its number`, accountType)
    .option('--alias <address>', 'add an alias; may be repeated', collect)
    .option('--radius', 'log in through RADIUS')
    .option('--operator', 'a master who also runs the installation')
}

function changeOf({ type, radius, operator }: AccountOptions): AccountChange {
  return { type, usesRadius: radius, isOperator: operator }
}

async function idOf(tx: Transaction, { tenantId }: Actor, address: string): Promise<string> {
  const account = await findAccount(tx, address)
  if (account?.tenantId !== tenantId) throw new NotFound(`There is no account ${address}`)
  // Removing "an alias" must not take its whole account.
  if (account.address !== foldAddress(address))
    throw new InputError(`${address} is an alias: name its account, ${account.address}`)
  return account.id
}

const list = tenantCommand('list', 'show the accounts')
  .argument('[search]', 'part of an address or an alias', '')
  .option('--type <type>', 'only this type', accountType)
  .option('--json', 'print JSON')
  .action((search: string, options: AccountOptions) =>
    withServices(async ({ database: { prisma } }) => {
      const actor = { tenantId: (await chooseTenant(prisma, options.tenant)).id, isOperator: true }
      const query = { search, type: options.type, limit: 10_000 }
      const items = await everyItem((cursor) => listAccounts(prisma, actor, { ...query, cursor }))
      printRows(
        options.json,
        items,
        {
          Address: (item) => item.address,
          Type: (item) => `${accountTypeTitle(item.type)}${item.isOperator ? ', operator' : ''}`,
          Aliases: (item) => item.aliases.join(', '),
        },
        'No account matches.',
      )
    }),
  )

const add = accountSubcommand('add', 'create an account; a user unless --type says otherwise').action(
  (address: string, options: AccountOptions) =>
    changeInTenant(options, 'Add an account', async (tx, actor) =>
      describeAccount(await addAccount(tx, actor, { ...changeOf(options), address, aliases: options.alias })),
    ),
)

const set = accountSubcommand('set', 'change an account')
  .option('--no-radius', 'log in as its domain says')
  .option('--no-operator', 'no longer run the installation')
  .option('--remove-alias <address>', 'may be repeated', collect)
  .option('--rename <address>', 'the old address becomes an alias')
  .action((address: string, options: AccountOptions) =>
    changeInTenant(options, 'Change an account', async (tx, actor) => {
      const account = await accountInTenant(tx, actor, await idOf(tx, actor, address))
      const known = account.aliases.map((alias) => alias.address)
      const gone = (options.removeAlias ?? []).map(foldAddress)
      const stranger = gone.find((alias) => !known.includes(alias))
      if (stranger) throw new InputError(`${stranger} is not an alias of ${account.address}`)
      const aliases = [...known.filter((alias) => !gone.includes(alias)), ...(options.alias ?? [])]
      return describeAccount(
        await changeAccount(tx, actor, account.id, {
          ...changeOf(options),
          aliases,
          address: options.rename,
        }),
      )
    }),
  )

const remove = tenantCommand('remove', 'delete an account; masters can still release its held mail')
  .argument('<address>')
  .action((address: string, options: LayerOptions) =>
    changeInTenant(
      options,
      'Remove an account',
      async (tx, actor) => (await removeAccount(tx, actor, await idOf(tx, actor, address))).address,
    ),
  )

export const accountCommand = new Command('account').description(
  'list, add, change and remove accounts and aliases',
)
for (const command of [list, add, set, remove]) accountCommand.addCommand(command)
