import { Command } from 'commander'
import { readEnvironment } from '../environment.ts'
import { InputError, messageOf } from '../errors.ts'
import { loadCatalogue } from '../scanning/plugins.ts'
import { installBundle, openBundle, removeBundle, shippedContent, signBundle } from '../settings/bundles.ts'
import { decodeFile } from '../settings/file-encoding.ts'
import { auditIn } from './audited.ts'
import { withServices } from './context.ts'
import { printJson, readText } from './terminal.ts'

const LARGEST_BUNDLE = 50 * 1024 * 1024

async function download(url: string): Promise<string> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(60_000) })
    if (!response.ok) throw new Error(`the server answered ${response.status}`)
    const chunks: Uint8Array[] = []
    let size = 0
    for await (const chunk of response.body ?? []) {
      size += chunk.length
      if (size > LARGEST_BUNDLE) throw new Error('it is larger than 50 MB')
      chunks.push(chunk)
    }
    return decodeFile('It', Buffer.concat(chunks))
  } catch (error) {
    throw new InputError(
      `Cannot fetch ${url}: ${messageOf(error instanceof Error && error.cause ? error.cause : error)}`,
    )
  }
}

const load = new Command('load')
  .description('replace the shipped lists and rules with those of a newer, signed bundle')
  .argument('<source>', 'a file or an http(s) URL')
  .requiredOption('--key <file>', 'the publisher’s Ed25519 public key')
  .action(async (source: string, { key }: { key: string }) => {
    const content = openBundle(
      await (/^https?:\/\//i.test(source) ? download(source) : readText(source)),
      await readText(key),
    )
    await withServices(async (services) => {
      const unknown = await installBundle(services.database, services.catalogue, content)
      await auditIn(services, {}, 'Load a bundle', `version ${content.version}`)
      console.log(
        `Loaded version ${content.version}.${unknown.length > 0 ? ` Ignored lists that this Postern lacks: ${unknown.join(', ')}.` : ''}`,
      )
    })
  })

const reset = new Command('reset').description('go back to the lists that came with Postern').action(() =>
  withServices(async (services) => {
    await services.database.transaction(removeBundle)
    await auditIn(services, {}, 'Remove the bundle', '')
  }),
)

const draft = new Command('draft')
  .description('print the lists that came with Postern, as the content of a bundle')
  .action(async () => printJson(shippedContent(await loadCatalogue(readEnvironment().plugins))))

const sign = new Command('sign')
  .description('print a signed bundle')
  .argument('<content>', 'a file like the one that `draft` prints')
  .requiredOption('--key <file>', 'your Ed25519 private key')
  .action(async (path: string, { key }: { key: string }) =>
    console.log(signBundle(await readText(path), await readText(key))),
  )

export const bundleCommand = new Command('bundle')
  .description('update the shipped lists and rules')
  .addCommand(load)
  .addCommand(reset)
  .addCommand(draft)
  .addCommand(sign)
