import { type GroupTypes, oidcChangeSchema } from '@postern/shared'
import { Command } from 'commander'
import { chooseTenant } from '../accounts/tenants.ts'
import { InputError } from '../errors.ts'
import { describeProvider, saveProvider } from '../login/oidc/provider.ts'
import { removeServer } from '../login/server-store.ts'
import { auditIn } from './audited.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { printJson, readPassword, readText } from './terminal.ts'

interface SetOptions extends LayerOptions {
  secret?: boolean
  required?: boolean
  ca?: string
  group?: GroupTypes
}

function addGroup(text: string, groups: GroupTypes = []): GroupTypes {
  const [, group, type] = /^(.+)=(\d)$/.exec(text) ?? []
  if (!group) throw new InputError(`"${text}" is not GROUP=TYPE, such as staff=2`)
  return [...groups, { group, type: Number(type) }]
}

const set = tenantCommand('set', 'set the provider; all but the secret is replaced')
  .argument('<issuer>', 'its URL')
  .argument('<client-id>')
  .option('--secret', 'read the client secret from a prompt or standard input')
  .option('--client-auth <way>', 'how the secret is sent: basic (the default) or post')
  .option('--scopes <scopes>', 'default: "openid email"')
  .option('--groups-claim <name>', 'default: groups')
  .option('--group <group=type>', 'give a group’s members an account type; repeat it for each', addGroup)
  .option('--required', 'refuse every password but an operator’s')
  .option('--ca <file>', 'trust this certificate authority instead of the usual ones')
  .action(async (issuer: string, clientId: string, options: SetOptions) => {
    const change = oidcChangeSchema.safeParse({
      ...options,
      issuer,
      clientId,
      groups: options.group,
      isRequired: options.required,
      ca: options.ca && (await readText(options.ca)),
      secret: options.secret ? await readPassword() : undefined,
    })
    if (!change.success)
      throw new InputError(
        change.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '),
      )
    await withServices(async (services) => {
      const { id: tenantId } = await chooseTenant(services.database.prisma, options.tenant)
      await saveProvider(services, { tenantId, isOperator: true }, change.data)
      await auditIn(services, { tenantId }, 'Set up single sign-on', issuer)
      const { redirectUri } = await describeProvider(services, tenantId)
      console.log(`Single sign-on is set. The provider must allow the redirect URI ${redirectUri}`)
    })
  })

const show = tenantCommand('show', 'show the redirect URI and the settings, without the secret')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const state = await describeProvider(
        services,
        (await chooseTenant(services.database.prisma, options.tenant)).id,
      )
      if (options.json) return printJson(state)
      console.log(`Redirect URI: ${state.redirectUri}`)
      if (!state.settings) return console.log('No provider is set.')
      const { issuer, clientId, scopes, groups, isRequired } = state.settings
      console.log(`Issuer: ${issuer}\nClient ID: ${clientId}\nScopes: ${scopes}`)
      console.log(`Passwords: ${isRequired ? 'only an operator’s' : 'allowed too'}`)
      for (const { group, type } of groups) console.log(`Group: ${group}=${type}`)
    }),
  )

const remove = tenantCommand('remove', 'turn single sign-on off, and end its logins').action(
  (options: LayerOptions) =>
    withServices(async (services) => {
      const { id: tenantId } = await chooseTenant(services.database.prisma, options.tenant)
      await services.database.transaction((tx) => removeServer(tx, tenantId, 'oidc'))
      await auditIn(services, { tenantId }, 'Remove single sign-on', '')
      console.log('Single sign-on is off.')
    }),
)

export const oidcCommand = new Command('oidc')
  .description('set up single sign-on by OpenID Connect')
  .addCommand(set)
  .addCommand(show)
  .addCommand(remove)
