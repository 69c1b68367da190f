import { domainOf, foldAddress, isAddress, splitAddress } from '@postern/analyzers'
import { AccountType, type MailboxAnswer } from '@postern/shared'
import type { Logger } from 'pino'
import { type Changes, DIRECTORY } from '../../database/changes.ts'
import type { Database, Transaction } from '../../database/database.ts'
import { InputError } from '../../errors.ts'
import { queueNotice } from '../../responses/notices.ts'
import type { SenderState, Slot } from '../../senders/state.ts'
import { recipientsSection } from '../../settings/sections.ts'
import { Reply } from '../../smtp/reply.ts'
import { addAccount } from '../account-editing.ts'
import { recordAudit } from '../audit.ts'
import type { Directory, LocalDomain } from '../directory.ts'
import { createAccounts, lockAccounts, TooManyAccounts } from '../new-accounts.ts'
import { findAccount } from '../tenants.ts'
import { type AskingNeeds, askAbout } from './asking.ts'
import { newAccountsSection } from './section.ts'

export interface LearningMode {
  /** Resolves to whether the folded address now has an account. Throws a 451 when nobody can say. */
  learn(address: string, domain: LocalDomain): Promise<boolean>
  /** Asks the server, and creates nothing. What was remembered of the address and its domain is forgotten. */
  test(tenantId: string, address: string): Promise<MailboxAnswer>
}

interface Needs extends AskingNeeds {
  database: Database
  changes: Changes
  directory: Directory
  state: SenderState
  log: Logger
}

const ACCEPTS_ALL_SECONDS = 300
const DAY_SECONDS = 86_400

const memoryOf = (tenantId: string, key: string): Slot => ({
  tenantId,
  kind: 'callouts',
  key: `learning ${key}`,
})
const isLearnable = (address: string): boolean => isAddress(address) && !/[*<>\s]/.test(address)

async function warnMasters({ database, state }: Needs, tenantId: string, domain: string): Promise<void> {
  if ((await state.count(memoryOf(tenantId, `warning ${domain}`), DAY_SECONDS)).count > 1) return
  await database.transaction(async (tx) => {
    const masters = await tx.account.findMany({ where: { tenantId, type: AccountType.master } })
    const to = masters.map(({ address }) => address)
    if (to.length > 0)
      await queueNotice(tx, {
        tenantId,
        from: `postmaster@${domain}`,
        to,
        template: 'acceptsAll',
        values: { domain },
      })
  })
}

/** Whether the server has the mailbox, within the tenant's rate and from memory where possible. */
async function hasMailbox(needs: Needs, tenantId: string, address: string): Promise<boolean> {
  const { state, layers, log } = needs
  const { refusalMinutes, perMinute } = await layers.read(newAccountsSection, { tenantId })
  const domain = domainOf(address)
  const later = (why: string): Reply =>
    new Reply(451, `4.4.3 This recipient cannot be verified now (${why}); try again later`, tenantId)
  if (await state.find(memoryOf(tenantId, address))) return false
  if (await state.find(memoryOf(tenantId, domain))) throw later('the answers are not reliable')
  if ((await state.count({ tenantId, kind: 'rate', key: 'learning mode' }, 60)).count > perMinute)
    throw later('too many unknown recipients')
  const { answer, reply } = await askAbout(needs, tenantId, address)
  if (answer === 'exists') return true
  if (answer === 'unknown-user') {
    if (refusalMinutes > 0) await state.count(memoryOf(tenantId, address), refusalMinutes * 60)
    return false
  }
  // The reply stays in the log: it may name machines inside.
  log.warn({ address, answer, reply }, 'learning mode could not verify a recipient')
  if (answer === 'no-answer') throw later('the mail server gave no answer')
  await state.count(memoryOf(tenantId, domain), ACCEPTS_ALL_SECONDS)
  await warnMasters(needs, tenantId, domain)
  throw later('the answers are not reliable')
}

async function learn(needs: Needs, address: string, { tenantId, primary }: LocalDomain): Promise<boolean> {
  const { type, withDomain, radius: usesRadius } = await needs.layers.read(newAccountsSection, { tenantId })
  const { rewriteAliases } = await needs.layers.read(recipientsSection, { tenantId })
  const name = primary && !withDomain ? `${splitAddress(address).local}@${primary}` : address
  if (!isLearnable(address) || (await needs.directory.owner(name))?.type === AccountType.inactive)
    return false
  // The question is about the address to which the mail would be delivered.
  if (!(await hasMailbox(needs, tenantId, rewriteAliases ? name : address))) return false

  async function create(tx: Transaction): Promise<void> {
    await lockAccounts(tx, tenantId)
    // Another node may have been quicker.
    if (await findAccount(tx, address)) return
    const owner = await findAccount(tx, name)
    if (owner) await tx.alias.create({ data: { address, accountId: owner.id } })
    else if (withDomain) await createAccounts(tx, tenantId, [{ address, type, usesRadius }])
    else await addAccount(tx, { tenantId }, { address: name, type, usesRadius })
    const [action, target] = owner ? ['Add an alias', address] : ['Add an account', name]
    await recordAudit(tx, { tenantId, actor: 'learning mode', action, target })
  }
  await needs.database.transaction(create).catch((error) => {
    throw error instanceof TooManyAccounts
      ? new Reply(451, '4.2.2 There is no room for a new account; try again later', tenantId)
      : error
  })
  needs.changes.emit('change', DIRECTORY)
  return true
}

export function createLearningMode(needs: Needs): LearningMode {
  const underWay = new Map<string, Promise<boolean>>()
  return {
    learn(address, domain) {
      const learning =
        underWay.get(address) ?? learn(needs, address, domain).finally(() => underWay.delete(address))
      underWay.set(address, learning)
      return learning
    },
    async test(tenantId, typed) {
      const address = foldAddress(typed.trim())
      if (!isLearnable(address) || (await needs.directory.domain(domainOf(address)))?.tenantId !== tenantId)
        throw new InputError(`"${typed}" is not an address in your domains`)
      for (const key of [address, domainOf(address)]) await needs.state.forget(memoryOf(tenantId, key))
      return askAbout(needs, tenantId, address)
    },
  }
}
