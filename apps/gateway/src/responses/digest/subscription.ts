import type { Subscription } from '@postern/shared'
import type { Secrets } from '../../data-folder/keys.ts'
import { NotFound } from '../../errors.ts'
import type { Services } from '../../services.ts'
import { findSetting } from '../../settings/catalogue.ts'
import type { Scope } from '../../settings/layers.ts'
import { digestSection } from './section.ts'

type Needs = Pick<Services, 'database' | 'secrets' | 'layers' | 'editor' | 'catalogue'>

const PURPOSE = 'digest '

/** Apart from the digest's own token: mail providers read this one, and it must work long after that has expired. */
export async function unsubscribeTokenFor(secrets: Secrets, accountId: string): Promise<string> {
  return Buffer.from(await secrets.seal(PURPOSE + accountId), 'base64').toString('base64url')
}

async function holderOf(
  { database, secrets }: Needs,
  token: string,
): Promise<{ email: string; scope: Scope }> {
  const text = await secrets.open(token).catch(() => '')
  const account =
    text.startsWith(PURPOSE) &&
    (await database.prisma.account.findUnique({ where: { id: text.slice(PURPOSE.length) } }))
  if (!account) throw new NotFound('This link is incomplete, or its account no longer exists.')
  return { email: account.address, scope: { tenantId: account.tenantId, accountId: account.id } }
}

export async function readSubscription(needs: Needs, token: string): Promise<Subscription> {
  const { email, scope } = await holderOf(needs, token)
  return { email, isOn: (await needs.layers.read(digestSection, scope)).enabled }
}

/** Open even to accounts that may change no setting. Going back only returns to what the organisation has chosen. */
export async function setSubscription(needs: Needs, token: string, isOn: boolean): Promise<Subscription> {
  const { scope } = await holderOf(needs, token)
  await needs.editor.set(scope, findSetting(needs.catalogue, 'digest.enabled'), isOn ? undefined : false)
  return readSubscription(needs, token)
}
