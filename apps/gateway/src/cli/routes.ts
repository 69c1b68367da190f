import { type RouteInput, TLS_MODES } from '@postern/shared'
import { Command, Option } from 'commander'
import { auditCommandLine } from '../accounts/audit.ts'
import { chooseTenant } from '../accounts/tenants.ts'
import { listRoutes, setRoute, tryRoute } from '../delivery/route-editing.ts'
import { removeRoute, routeName } from '../delivery/route-store.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { changeInTenant } from './in-tenant.ts'
import { printRows, readInput, readPassword } from './terminal.ts'

const set = tenantCommand('set', 'say where a domain’s mail goes')
  .argument('<name>', 'a domain, "default" or "outgoing"')
  .argument('<host...>', 'host[:port], in the order to try; or "mx" for outgoing mail')
  .addOption(
    new Option('--tls <mode>', '"required" also verifies the certificate')
      .choices(TLS_MODES)
      .default('opportunistic'),
  )
  .option('--ca <file>', 'the authority that signed the server’s certificate')
  .option('--login <name>', 'log in with AUTH; the password comes from a prompt or standard input')
  .action(
    (
      name: string,
      hosts: string[],
      options: LayerOptions & { tls: RouteInput['tls']; ca?: string; login?: string },
    ) =>
      withServices(async (services) => {
        const { prisma } = services.database
        const { id: tenantId } = await chooseTenant(prisma, options.tenant)
        await setRoute(services, { tenantId, isOperator: true }, name, {
          hosts,
          tls: options.tls,
          // A space stands for an empty file, which is no certificate either.
          ca: options.ca ? (await readInput(options.ca)).toString() || ' ' : null,
          login: options.login ?? null,
          password: options.login ? await readPassword() : undefined,
        })
        await auditCommandLine(prisma, tenantId, 'Set a route', `${name}: ${hosts.join(', ')}`)
      }),
  )

const list = tenantCommand('list', 'show the routes')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async ({ database: { prisma } }) =>
      printRows(
        options.json,
        await listRoutes(prisma, (await chooseTenant(prisma, options.tenant)).id),
        {
          Name: (row) => row.name,
          Hosts: (row) => row.hosts.join(', '),
          TLS: (row) => row.tls,
          Login: (row) => row.login,
        },
        'There are no routes yet.',
      ),
    ),
  )

const test = tenantCommand('test', 'connect to a route’s hosts, and send nothing; exits 1 if one fails')
  .argument('<name>')
  .option('--json', 'print JSON')
  .action((name: string, options: LayerOptions) =>
    withServices(async (services) => {
      const { hosts } = await tryRoute(
        services,
        (await chooseTenant(services.database.prisma, options.tenant)).id,
        name,
      )
      printRows(options.json, hosts, { Host: (row) => row.host, Result: (row) => row.detail }, '')
      if (hosts.some(({ isUp }) => !isUp)) process.exitCode = 1
    }),
  )

const remove = tenantCommand('remove', 'remove a route')
  .argument('<name>')
  .action((name: string, options: LayerOptions) =>
    changeInTenant(options, 'Remove a route', async (tx, { tenantId }) => {
      await removeRoute(tx, tenantId, routeName(name))
      return name
    }),
  )

export const routeCommand = new Command('route').description('set where mail is delivered')
for (const command of [set, list, test, remove]) routeCommand.addCommand(command)
