import { domainOf, foldAddress, foldDomain, isAddress, type SettingsOf } from '@postern/analyzers'
import type { RelayRequest, RelayStatus } from '@postern/shared'
import { recordAudit } from '../../accounts/audit.ts'
import { hashToken, newToken } from '../../accounts/login.ts'
import type { Transaction } from '../../database/database.ts'
import type { Account, RelayAddress } from '../../database/generated/client.ts'
import { Forbidden, InputError, NotFound, TooManyAttempts } from '../../errors.ts'
import type { Viewer } from '../../jail/scope.ts'
import type { Services } from '../../services.ts'
import { requireUnlocked } from '../../settings/locks.ts'
import { jailSection } from '../../settings/sections.ts'
import { queueSignedLetter } from '../letters.ts'
import { fillTemplate } from '../own-mail.ts'
import letter from './letter.json' with { type: 'json' }
import { relaySection } from './section.ts'

type Needs = Pick<Services, 'database' | 'layers'>
type AskingNeeds = Needs & Pick<Services, 'catalogue' | 'directory' | 'secrets' | 'site' | 'state'>
type Holder = Pick<Account, 'id' | 'tenantId'>

const DAYS_TO_CONFIRM = 7
const DAY_SECONDS = 86_400
/** A request is mail to a stranger, so it must not become a way to pester one. */
const MOST_REQUESTS_A_DAY = 5
const DEAD_LINK = 'This link has expired, or the mail is no longer relayed to your address.'

const hasExpired = ({ confirmedAt, askedAt }: RelayAddress): boolean =>
  !confirmedAt && Date.now() - askedAt.getTime() > DAYS_TO_CONFIRM * DAY_SECONDS * 1000

function refusalOf(
  { allowed, domains }: SettingsOf<typeof relaySection.settings>,
  address: string,
): string | undefined {
  if (!allowed) return 'Your organisation does not allow relaying. A master can change that (relay.allowed).'
  if (domains.length > 0 && !domains.map(foldDomain).includes(domainOf(address)))
    return `Your organisation allows relaying only to ${domains.join(', ')}`
  return undefined
}

export async function relayStatus(
  { database, layers }: Needs,
  { id, tenantId }: Holder,
): Promise<RelayStatus> {
  const settings = await layers.read(relaySection, { tenantId })
  const found = await database.prisma.relayAddress.findUnique({ where: { accountId: id } })
  const status = { isAllowed: settings.allowed, address: found?.address ?? null }
  if (!found) return { ...status, state: 'none' }
  if (refusalOf(settings, found.address)) return { ...status, state: 'refused' }
  return { ...status, state: found.confirmedAt ? 'confirmed' : hasExpired(found) ? 'expired' : 'asked' }
}

/** The one place that says where an account's mail may go: an address that has agreed, and is still allowed. */
export async function relayAddressOf(needs: Needs, account: Holder): Promise<string | null> {
  const { state, address } = await relayStatus(needs, account)
  return state === 'confirmed' ? address : null
}

async function checkChoice(needs: AskingNeeds, by: Viewer, account: Account, address: string): Promise<void> {
  const { tenantId } = account
  // With % or !, a mail server could pass it on to a domain that is not allowed.
  if (!isAddress(address) || /[%!]/.test(address)) throw new InputError('That is not a plain mail address')
  const refusal = refusalOf(await needs.layers.read(relaySection, { tenantId }), address)
  if (refusal) throw new Forbidden(refusal)
  await requireUnlocked(needs, account, relaySection.id)
  const isForAnother = by.kind === 'account' && (by.switchedFrom ?? by.account).id !== account.id
  if (isForAnother && !(await needs.layers.read(jailSection, { tenantId })).mastersReadMail)
    throw new Forbidden('Masters may not read users’ mail here, so only the user can choose a relay address')
  if ((await needs.directory.owner(address))?.id === account.id)
    throw new InputError(`Mail to ${address} already goes to this account`)
}

/** Replaces the account's relay address, and asks the new one to agree. Nothing is relayed until it has. */
export async function askRelayAddress(
  needs: AskingNeeds,
  by: Viewer,
  account: Account,
  typed: string,
): Promise<void> {
  const { id: accountId, tenantId, address: email } = account
  const address = foldAddress(typed)
  await checkChoice(needs, by, account, address)
  if ((await relayAddressOf(needs, account)) === address) return
  for (const key of [`relay requests by ${email}`, `relay requests to ${address}`]) {
    if ((await needs.state.count({ tenantId, kind: 'rate', key }, DAY_SECONDS)).count > MOST_REQUESTS_A_DAY)
      throw new TooManyAttempts('Too many requests for confirmation were sent today. Try again tomorrow.')
  }
  const token = newToken()
  const domain = domainOf(email)
  const values = {
    email,
    address,
    domain,
    days: String(DAYS_TO_CONFIRM),
    link: `${await needs.site.url()}/relay#${token}`,
  }
  const asked = { address, tokenHash: hashToken(token), askedAt: new Date(), confirmedAt: null }
  await needs.database.transaction(async (tx) => {
    await tx.relayAddress.upsert({ where: { accountId }, create: { accountId, ...asked }, update: asked })
    await queueSignedLetter(needs, tx, tenantId, {
      from: `postmaster@${domain}`,
      to: [address],
      subject: fillTemplate([letter.subject], values),
      text: fillTemplate(letter.text, values),
    })
  })
}

export async function forgetRelayAddress(db: Transaction, accountId: string): Promise<void> {
  await db.relayAddress.deleteMany({ where: { accountId } })
}

async function findRequest(db: Transaction, token: string): Promise<RelayAddress & { account: Account }> {
  const found = await db.relayAddress.findUnique({
    where: { tokenHash: hashToken(token) },
    include: { account: true },
  })
  if (!found || hasExpired(found)) throw new NotFound(DEAD_LINK)
  return found
}

export async function readRelayRequest(db: Transaction, token: string): Promise<RelayRequest> {
  const { account, address, confirmedAt } = await findRequest(db, token)
  return { email: account.address, address, isConfirmed: confirmedAt !== null }
}

/** The address's own word. It can take it back at any time. */
export async function answerRelayRequest({ database }: Needs, token: string, agrees: boolean): Promise<void> {
  await database.transaction(async (tx) => {
    const { account, address, tokenHash } = await findRequest(tx, token)
    // By the token: an address that was entered meanwhile has not agreed.
    const { count } = agrees
      ? await tx.relayAddress.updateMany({
          where: { tokenHash, confirmedAt: null },
          data: { confirmedAt: new Date() },
        })
      : await tx.relayAddress.deleteMany({ where: { tokenHash } })
    const action = agrees ? 'Agree to relayed mail' : 'Stop relayed mail'
    if (count > 0)
      await recordAudit(tx, { tenantId: account.tenantId, actor: address, action, target: account.address })
  })
}
