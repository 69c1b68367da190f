import { foldAddress } from '@postern/analyzers'
import { CODE_NEEDED, type Login, type LoginMethod, rightsOf } from '@postern/shared'
import { isBuiltInPassword, setPassword } from '../accounts/login.ts'
import { findAccount } from '../accounts/tenants.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Account } from '../database/generated/client.ts'
import { InputError, NotLoggedIn } from '../errors.ts'
import type { Services } from '../services.ts'
import { slowingGuesses } from './attempts.ts'
import { checkPassword, usesBuiltIn } from './methods.ts'
import { hasTwoStep, spendCode, WRONG_CODE } from './two-step.ts'

/** Who has shown who they are, and how. */
export interface Proof {
  account: Account
  method: LoginMethod
}

const NO_MATCH = 'That address and password do not match'

export async function checkLogin(services: Services, login: Login, client: string): Promise<Proof> {
  const { prisma } = services.database
  const address = foldAddress(cleanLine(login.email).trim())
  const account = await findAccount(prisma, address)
  return slowingGuesses(prisma, account?.address ?? address, client, async () => {
    if (!account || !rightsOf(account.type).logIn) {
      if (login.password !== '') await isBuiltInPassword(undefined, login.password)
      throw new NotLoggedIn(NO_MATCH)
    }
    const method = await checkPassword(services, account, login.password)
    if (!method) throw new NotLoggedIn(NO_MATCH)
    if (await hasTwoStep(prisma, account)) {
      if (!login.code) throw new NotLoggedIn(CODE_NEEDED)
      if (!(await spendCode(services, account, login.code))) throw new NotLoggedIn(WRONG_CODE)
    }
    return { account, method }
  })
}

export async function changePassword(
  { database: { prisma } }: Pick<Services, 'database'>,
  account: Account,
  change: { current: string; password: string },
  client: string,
): Promise<void> {
  if (!(await usesBuiltIn(prisma, account)))
    throw new InputError('Your password is kept by your organisation’s login server. Change it there.')
  // A count of its own: knowing the password must not wipe the count of guessed codes.
  await slowingGuesses(prisma, `password of ${account.address}`, client, async () => {
    if (!(await isBuiltInPassword(account, change.current)))
      throw new InputError('That is not your current password')
  })
  await setPassword(prisma, account, change.password)
}
