import { rightsOf } from '@postern/shared'
import type { Account, Session } from '../database/generated/client.ts'
import { Forbidden } from '../errors.ts'
import type { Services } from '../services.ts'
import { loginSection } from './section.ts'

type Needs = Pick<Services, 'database' | 'layers'>

async function obstacleTo({ layers }: Needs, master: Account, user: Account): Promise<string | undefined> {
  if (!rightsOf(master.type).runTenant || user.tenantId !== master.tenantId)
    return 'Only a master of its organisation can switch to an account'
  if (!(await layers.read(loginSection, { tenantId: master.tenantId })).mastersMaySwitch)
    return 'Switching to a user’s view is not allowed. Allow it on the Login page first.'
  if (user.isOperator) return 'Nobody can switch to an operator’s account'
  if (user.id === master.id) return 'That is your own account'
  return rightsOf(user.type).logIn ? undefined : `${user.address} cannot log in, and so has no view`
}

export async function switchView(
  needs: Needs,
  session: Session,
  master: Account,
  user: Account,
): Promise<void> {
  const obstacle = await obstacleTo(needs, master, user)
  if (obstacle) throw new Forbidden(obstacle)
  const where = { tokenHash: session.tokenHash }
  await needs.database.prisma.session.updateMany({ where, data: { viewedId: user.id } })
}

export async function switchBack({ database }: Needs, { tokenHash }: Session): Promise<void> {
  await database.prisma.session.updateMany({ where: { tokenHash }, data: { viewedId: null } })
}

/** The account that a master has switched to, for as long as that is still allowed. */
export async function viewedAccount(needs: Needs, master: Account, id: string): Promise<Account | undefined> {
  const user = await needs.database.prisma.account.findUnique({ where: { id } })
  return user && !(await obstacleTo(needs, master, user)) ? user : undefined
}
