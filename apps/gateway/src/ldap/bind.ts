import { type Client, EqualityFilter, InvalidCredentialsError } from 'ldapts'
import type { Account } from '../database/generated/client.ts'
import type { Services } from '../services.ts'
import { withDirectory } from './connection.ts'
import { toUser, userRequest } from './entries.ts'
import { findDirectory, inForce, type StoreNeeds } from './store.ts'

/** Finds the user by the directory's own id, so that nothing typed at the login form reaches a filter. */
export async function isDirectoryPassword(
  needs: StoreNeeds & Pick<Services, 'database'>,
  account: Account,
  password: string,
): Promise<boolean> {
  const { prisma } = needs.database
  const entry = await prisma.directoryEntry.findUnique({
    where: { accountId: account.id },
    include: { directory: true },
  })
  // RFC 4513, 5.1.2: with an empty password a bind succeeds, as nobody.
  if (!entry || password === '') return false
  const directory = await findDirectory(prisma, account.tenantId, entry.directory.name)
  const settings = inForce(directory)
  const { key } = entry

  async function bind(client: Client): Promise<boolean> {
    const request = userRequest(settings)
    const byId = new EqualityFilter({ attribute: settings.idAttribute, value: Buffer.from(key, 'hex') })
    const { searchEntries } = key.startsWith('dn:')
      ? await client.search(key.slice(3), { ...request, scope: 'base' })
      : await client.search(settings.baseDn, { ...request, filter: byId })
    const [found, another] = searchEntries
    if (!found || another || toUser(found, settings).isDisabled) return false
    const filter = settings.disabledFilter
    if (
      filter &&
      (await client.search(found.dn, { scope: 'base', filter, attributes: ['1.1'] })).searchEntries.length > 0
    )
      return false
    try {
      await client.bind(found.dn, password)
      return true
    } catch (error) {
      if (error instanceof InvalidCredentialsError) return false
      throw error
    }
  }
  return withDirectory(needs, directory, bind)
}
