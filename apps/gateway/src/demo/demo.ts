import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createTransport } from 'nodemailer'
import { setPassword } from '../accounts/login.ts'
import { importAccounts } from '../accounts/roster-store.ts'
import { chooseTenant } from '../accounts/tenants.ts'
import type { Environment } from '../environment.ts'
import { type Gateway, startGateway } from '../gateway.ts'
import type { HostPort } from '../host-port.ts'
import type { Services } from '../services.ts'
import { findList } from '../settings/catalogue.ts'
import { startInbox } from './inbox.ts'
import samples from './samples.json' with { type: 'json' }

export const DEMO_ACCOUNTS = { master: 'admin@example.org', user: 'user@example.org' }

async function createAccounts({ database, editor, catalogue }: Services, password: string): Promise<void> {
  const { id: tenantId } = await chooseTenant(database.prisma, undefined)
  const lines = [`${DEMO_ACCOUNTS.master}=1`, `${DEMO_ACCOUNTS.user}=2`].map((text) => ({
    place: 'demo',
    text,
  }))
  await database.transaction((tx) => importAccounts(tx, tenantId, lines, false))
  for (const account of await database.prisma.account.findMany())
    await setPassword(database.prisma, account, password)
  for (const [name, entries] of Object.entries(samples.lists)) {
    const list = findList(catalogue, name)
    await editor.add({ tenantId }, list, entries.map(list.kind.parse))
  }
}

/** Over SMTP, like any other mail, so that the verdicts are real. */
async function sendSamples({ host, port }: HostPort): Promise<void> {
  const transport = createTransport({
    host: { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host,
    port,
    ignoreTLS: true,
    pool: true,
    name: 'mail.example.net',
  })
  try {
    for (const sample of samples.mail)
      await transport.sendMail({ ...sample, text: sample.text.join('\n'), to: Object.values(DEMO_ACCOUNTS) })
  } finally {
    transport.close()
  }
}

/** A gateway in a temporary folder that reaches nothing outside this machine, and leaves nothing behind. */
export async function startDemo(
  environment: Environment,
  logLevel: string,
): Promise<Gateway & { password: string }> {
  const dataDir = mkdtempSync(join(tmpdir(), 'postern-demo-'))
  const password = randomBytes(6).toString('hex')
  const demoInbox = await startInbox()
  let gateway: Gateway | undefined
  async function stop(): Promise<void> {
    await gateway?.stop()
    await demoInbox.close()
    rmSync(dataDir, { recursive: true, force: true })
  }
  try {
    const isolated = {
      ...environment,
      dataDir,
      databaseUrl: undefined,
      statisticsDir: undefined,
      relay: demoInbox.address,
      dnsServers: [],
    }
    gateway = await startGateway(isolated, {
      logLevel,
      demoInbox,
      prepare: (services) => createAccounts(services, password),
    })
    for (const address of gateway.smtpAddresses.slice(0, 1)) await sendSamples(address)
    return { ...gateway, password, stop }
  } catch (error) {
    await stop()
    throw error
  }
}
