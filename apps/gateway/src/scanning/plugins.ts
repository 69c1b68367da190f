import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import {
  type Analyzer,
  addressList,
  BUILT_IN_ANALYZERS,
  defineAnalyzer,
  phraseList,
  quote,
  ServiceDown,
  setting,
} from '@postern/analyzers'
import { z } from 'zod'
import { InputError, messageOf } from '../errors.ts'
import { type Catalogue, createCatalogue } from '../settings/catalogue.ts'

/** Handed to a plugin whose default export is a function, so that it needs no dependencies of its own. */
const TOOLKIT = { z, defineAnalyzer, setting, quote, addressList, phraseList, ServiceDown }

const hasDefault = (schema: unknown): boolean =>
  schema instanceof z.ZodType && schema.safeParse(undefined).success

const declarationSchema = z.looseObject({
  id: z.string().regex(/^[a-z][a-z0-9-]*$/, 'use lower-case letters, digits and hyphens'),
  title: z.string(),
  help: z.string(),
  stage: z.enum(['connection', 'envelope', 'content']),
  settings: z.record(z.string(), z.custom(hasDefault, 'a setting is a zod schema with a default')),
  findings: z.record(z.string().regex(/^[\w-]+$/), z.object({ points: z.number().int(), help: z.string() })),
  analyze: z.custom((value) => typeof value === 'function', 'it must be a function'),
})

async function loadPlugin(name: string): Promise<Analyzer[]> {
  try {
    const path = createRequire(join(process.cwd(), 'plugins.js')).resolve(
      /^[\w-]+\.[cm]?js$/.test(name) ? `./${name}` : name,
    )
    const { default: exported } = await import(pathToFileURL(path).href)
    const declared: Analyzer[] = [typeof exported === 'function' ? await exported(TOOLKIT) : exported].flat()
    for (const analyzer of declared) {
      const checked = declarationSchema.safeParse(analyzer)
      if (!checked.success) throw new Error(z.prettifyError(checked.error).replace(/\s+/g, ' '))
    }
    return declared
  } catch (error) {
    throw new InputError(`POSTERN_PLUGINS: cannot load ${name}: ${messageOf(error).split('\n')[0]}`)
  }
}

export async function loadCatalogue(plugins: readonly string[]): Promise<Catalogue> {
  const loaded = await Promise.all(plugins.map(loadPlugin))
  return createCatalogue([...BUILT_IN_ANALYZERS, ...loaded.flat()])
}
