import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto'
import { SHIPPED_VERSION } from '@postern/analyzers'
import { z } from 'zod'
import type { Database, Transaction } from '../database/database.ts'
import { InputError, messageOf } from '../errors.ts'
import type { Catalogue } from './catalogue.ts'
import { BUNDLE, BUNDLE_VERSION } from './layers.ts'
import { atLine, tidyLine } from './text-file.ts'

const contentSchema = z.object({
  version: z.number().int(),
  lists: z.record(z.string(), z.array(z.string())),
})
/** The signature covers the content's exact text, so nothing needs a canonical form. */
const signedSchema = z.object({ format: z.literal(1), content: z.string(), signature: z.string() })

export type BundleContent = z.infer<typeof contentSchema>

function readJson<T>(text: string, schema: z.ZodType<T>, what: string): T {
  try {
    return schema.parse(JSON.parse(text))
  } catch (error) {
    throw new InputError(
      `This is not ${what}: ${(error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error)).replace(/\s+/g, ' ')}`,
    )
  }
}

function readKey(create: (pem: string) => KeyObject, pem: string): KeyObject {
  try {
    const key = create(pem)
    if (key.asymmetricKeyType === 'ed25519') return key
  } catch {
    // The same advice serves an unreadable key and one of another kind.
  }
  throw new InputError(
    'The key is not an Ed25519 key in PEM form. `openssl genpkey -algorithm ed25519` makes one.',
  )
}

export function shippedContent(catalogue: Catalogue): BundleContent {
  const lists = [...catalogue.lists.values()].filter((list) => list.shipped && !list.isSecret)
  return {
    version: SHIPPED_VERSION,
    lists: Object.fromEntries(lists.map((list) => [list.name, [...(list.shipped ?? [])]])),
  }
}

export function signBundle(text: string, privateKey: string): string {
  const content = JSON.stringify(readJson(text, contentSchema, 'a bundle’s content'))
  const signature = sign(null, Buffer.from(content), readKey(createPrivateKey, privateKey)).toString('base64')
  return JSON.stringify({ format: 1, content, signature })
}

export function openBundle(text: string, publicKey: string): BundleContent {
  const { content, signature } = readJson(text, signedSchema, 'a signed bundle')
  if (
    !verify(null, Buffer.from(content), readKey(createPublicKey, publicKey), Buffer.from(signature, 'base64'))
  ) {
    throw new InputError('The bundle’s signature does not match the key. Nothing was loaded.')
  }
  return readJson(content, contentSchema, 'a bundle’s content')
}

export async function removeBundle(tx: Transaction): Promise<void> {
  await tx.listEntry.deleteMany({ where: { layer: BUNDLE } })
  await tx.setting.deleteMany({ where: { layer: BUNDLE } })
}

/** Each list that the bundle has takes the place of the shipped one. Returns the names of those that Postern does not know. */
export async function installBundle(
  database: Database,
  catalogue: Catalogue,
  { version, lists }: BundleContent,
): Promise<string[]> {
  const entries = Object.entries(lists).flatMap(([name, lines]) => {
    const list = catalogue.lists.get(name)
    if (!list) return []
    return lines.map((text, index) => ({
      layer: BUNDLE,
      list: name,
      ...atLine(tidyLine(`The bundle’s ${name}, entry ${index + 1}`, text), list.kind.parse),
    }))
  })
  await database.transaction(async (tx) => {
    const installed = await tx.setting.findUnique({
      where: { layer_key: { layer: BUNDLE, key: BUNDLE_VERSION } },
    })
    const current = Math.max(SHIPPED_VERSION, Number(installed?.value ?? 0))
    // An old bundle is validly signed too, and must not bring back old rules.
    if (version <= current)
      throw new InputError(`The bundle’s version ${version} is not newer than the ${current} in use`)
    await removeBundle(tx)
    await tx.listEntry.createMany({ data: entries, skipDuplicates: true })
    await tx.setting.create({ data: { layer: BUNDLE, key: BUNDLE_VERSION, value: version } })
  })
  return Object.keys(lists).filter((name) => !catalogue.lists.has(name))
}
