import type { Prisma } from '../database/generated/client.ts'
import type { Services } from '../services.ts'
import { hasPlainSecret, mayHoldSecret, sealSecrets } from './secret-values.ts'

/** Encrypts what was stored before its setting was declared secret, by an earlier Postern or plugin. */
export async function sealPlainSecrets({
  database: { prisma },
  catalogue,
  secrets,
}: Pick<Services, 'database' | 'catalogue' | 'secrets'>): Promise<void> {
  for (const { key, schema } of catalogue.settings.values()) {
    if (!mayHoldSecret(schema)) continue
    for (const { layer, value } of await prisma.setting.findMany({ where: { key } })) {
      if (value === null || !hasPlainSecret(schema, value)) continue
      // It came from JSON, and only its secrets change.
      const sealed = (await sealSecrets(secrets, schema, value)) as Prisma.InputJsonValue
      // Unless someone has saved it meanwhile.
      await prisma.setting.updateMany({
        where: { layer, key, value: { equals: value } },
        data: { value: sealed },
      })
    }
  }
}
