import type { Profile } from '@postern/shared'
import { fileTypeFromBuffer } from 'file-type'
import type { Actor } from '../accounts/host-guard.ts'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'

export const LOGO_BYTES = 200_000
/** Not SVG, which can carry script. */
const LOGO_TYPES = ['image/png', 'image/jpeg', 'image/webp', 'image/gif']

export async function readProfile(db: Transaction, { tenantId, isOperator }: Actor): Promise<Profile> {
  const { title, logo } = await db.tenant.findUniqueOrThrow({
    where: { id: tenantId },
    include: { logo: true },
  })
  return {
    title,
    logo: logo && `data:${logo.type};base64,${Buffer.from(logo.bytes).toString('base64')}`,

    runsOthers: Boolean(isOperator) && (await db.tenant.count({ take: 2 })) > 1,
  }
}

export async function setLogo(db: Transaction, tenantId: string, image: Buffer): Promise<void> {
  if (image.length > LOGO_BYTES) throw new InputError(`A logo may have at most ${LOGO_BYTES / 1000} kB`)
  const type = (await fileTypeFromBuffer(image).catch(() => undefined))?.mime
  if (!type || !LOGO_TYPES.includes(type))
    throw new InputError('A logo must be a PNG, JPEG, WebP or GIF picture')
  const logo = { type, bytes: new Uint8Array(image) }
  await db.logo.upsert({ where: { tenantId }, create: { tenantId, ...logo }, update: logo })
}
