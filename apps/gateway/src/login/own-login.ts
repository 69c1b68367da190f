import type { OwnLogin } from '@postern/shared'
import type { Account, Session } from '../database/generated/client.ts'
import type { Services } from '../services.ts'
import { usesBuiltIn } from './methods.ts'
import { listSessions } from './sessions.ts'
import { isTwoStepRequired } from './two-step.ts'

export async function describeLogin(
  needs: Pick<Services, 'database' | 'layers'>,
  account: Account,
  current?: Session,
): Promise<OwnLogin> {
  const { prisma } = needs.database
  const app = await prisma.twoStep.findUnique({ where: { accountId: account.id, isOn: true } })
  return {
    canChangePassword: await usesBuiltIn(prisma, account),
    hasPassword: account.passwordHash !== null,
    twoStep: {
      isOn: app !== null,
      isRequired: await isTwoStepRequired(needs, account),
      recoveryCodesLeft: app?.recoveryHashes.length ?? 0,
    },
    sessions: await listSessions(needs, account, current),
  }
}
