import { generateKeyPair } from 'node:crypto'
import { promisify } from 'node:util'
import { domainOf } from '@postern/analyzers'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import type { OwnMail } from './own-mail.ts'

type Needs = Pick<Services, 'secrets'>

const SIGNED_HEADERS = [
  'From:To:Reply-To:Subject:Date:Message-ID:In-Reply-To:References',
  'MIME-Version:Content-Type:Content-Transfer-Encoding',
  'Auto-Submitted:List-Unsubscribe:List-Unsubscribe-Post',
].join(':')

/** One key serves all of a tenant's domains. It signs nothing until `setSigning`, so that DNS can come first. */
export async function createSigningKey({ secrets }: Needs, db: Transaction, tenantId: string): Promise<void> {
  const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'der' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  })
  const key = {
    tenantId,
    selector: `postern${Date.now().toString(36)}`,
    publicKey: publicKey.toString('base64'),
    privateKey: await secrets.seal(privateKey),
  }
  const { count } = await db.signingKey.createMany({ data: [key], skipDuplicates: true })
  if (count === 0) throw new InputError('There is a key already. Delete it first to make another.')
}

export async function setSigning(db: Transaction, tenantId: string, isOn: boolean): Promise<void> {
  const { count } = await db.signingKey.updateMany({ where: { tenantId }, data: { isOn } })
  if (count === 0) throw new InputError('There is no key yet. Create one first.')
}

export async function deleteSigningKey(db: Transaction, tenantId: string): Promise<void> {
  await db.signingKey.deleteMany({ where: { tenantId } })
}

/** No records means no key. */
export async function describeSigning(
  db: Transaction,
  tenantId: string,
): Promise<{ hasKey: boolean; isOn: boolean; records: { name: string; value: string }[] }> {
  const key = await db.signingKey.findUnique({ where: { tenantId } })
  if (!key) return { hasKey: false, isOn: false, records: [] }
  const domains = await db.domain.findMany({ where: { tenantId }, orderBy: { name: 'asc' } })
  const value = `v=DKIM1; k=rsa; p=${key.publicKey}`
  const records = domains.map(({ name }) => ({ name: `${key.selector}._domainkey.${name}`, value }))
  return { hasKey: true, isOn: key.isOn, records }
}

/** Adds a DKIM signature, if the tenant signs and the From domain is its own. */
export async function signOwnMail({ secrets }: Needs, db: Transaction, mail: OwnMail): Promise<OwnMail> {
  const { tenantId, from, raw } = mail
  const signingDomain = domainOf(from)
  const key = await db.signingKey.findFirst({
    where: { tenantId, isOn: true, tenant: { domains: { some: { name: signingDomain } } } },
  })
  if (!key) return mail
  const { default: mailauth } = await import('mailauth')
  const signer = { signingDomain, selector: key.selector, privateKey: await secrets.open(key.privateKey) }
  const { signatures } = await mailauth.dkimSign(raw, {
    ...signer,
    // The library's types ask for an array, but its code splits a string.
    headerList: SIGNED_HEADERS as unknown as string[],
    signatureData: [signer],
  })
  return { ...mail, raw: Buffer.concat([Buffer.from(signatures), raw]) }
}
