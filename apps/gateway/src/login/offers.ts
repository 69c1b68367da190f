import type { Installation } from '@postern/shared'
import type { Services } from '../services.ts'
import { loginSection } from './section.ts'

/** What the login form shows. Among several tenants the visitor's is not known yet, so it shows all. */
export async function loginOffers({
  database: { prisma },
  layers,
}: Pick<Services, 'database' | 'layers'>): Promise<Installation['login']> {
  const [only, another] = await prisma.tenant.findMany({ take: 2, select: { id: true } })
  const policy = another ? undefined : await layers.read(loginSection, { tenantId: only?.id })
  return {
    remember: policy?.allowRemember ?? true,
    reset: policy?.allowReset ?? true,
    singleSignOn: (await prisma.loginServer.findFirst({ where: { kind: 'oidc' } })) !== null,
  }
}
