import { X509Certificate } from 'node:crypto'
import { Command, Option } from 'commander'
import { chooseTenant } from '../accounts/tenants.ts'
import { loadRoutes, routeName, saveRoute, TLS_MODES } from '../delivery/route-store.ts'
import { InputError, NotFound } from '../errors.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { printRows, readInput, readPassword } from './terminal.ts'

async function readAuthority(path: string): Promise<string> {
  const pem = (await readInput(path)).toString()
  try {
    new X509Certificate(pem)
  } catch {
    throw new InputError(`${path} is not a PEM certificate`)
  }
  return pem
}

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
    (name: string, hosts: string[], options: LayerOptions & { tls: string; ca?: string; login?: string }) =>
      withServices(async ({ database: { prisma }, secrets }) => {
        const tenant = await chooseTenant(prisma, options.tenant)
        const ca = options.ca ? await readAuthority(options.ca) : null
        const password = options.login ? await secrets.seal(await readPassword()) : null
        await saveRoute(prisma, tenant.id, routeName(name), {
          hosts,
          tls: options.tls,
          ca,
          username: options.login ?? null,
          password,
        })
      }),
  )

const list = tenantCommand('list', 'show the routes')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async ({ database: { prisma } }) => {
      const routes = await loadRoutes(prisma, (await chooseTenant(prisma, options.tenant)).id)
      const rows = routes.map(({ name, hosts, tls, username }) => ({ name, hosts, tls, login: username }))
      printRows(
        options.json,
        rows,
        {
          Name: (row) => row.name,
          Hosts: (row) => row.hosts.join(', '),
          TLS: (row) => row.tls,
          Login: (row) => row.login,
        },
        'There are no routes yet.',
      )
    }),
  )

const remove = tenantCommand('remove', 'remove a route')
  .argument('<name>')
  .action((name: string, options: LayerOptions) =>
    withServices(async ({ database: { prisma } }) => {
      const tenant = await chooseTenant(prisma, options.tenant)
      const { count } = await prisma.route.deleteMany({
        where: { tenantId: tenant.id, name: routeName(name) },
      })
      if (count === 0) throw new NotFound(`There is no route "${name}"`)
    }),
  )

export const routeCommand = new Command('route')
  .description('set where mail is delivered')
  .addCommand(set)
  .addCommand(list)
  .addCommand(remove)
