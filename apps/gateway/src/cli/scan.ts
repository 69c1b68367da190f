import { foldAddress, type Models } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'

import type { Addressee } from '../scanning/job.ts'
import { type LayerOptions, scopeOf, tenantCommand, withServices } from './context.ts'
import { printFindings } from './jail.ts'
import { openFileScanner, type ScannedFile } from './scan-files.ts'
import { printLines, showProgress, toTerminalJson } from './terminal.ts'

export async function addresseeFor(
  options: LayerOptions,
): Promise<{ addressee: Addressee; models?: Models | undefined }> {
  let addressee: Addressee = { layers: [] }
  let models: Models | undefined
  if (options.user === undefined && options.tenant === undefined) return { addressee }
  await withServices(async (services) => {
    const scope = await scopeOf(services, options)
    const layers = await services.layers.layersOf(scope)
    models = await services.models(scope.tenantId, scope.accountId)
    const owner = options.user ? await services.directory.owner(foldAddress(options.user)) : undefined
    const recipient = owner && { address: owner.address, ownAddresses: [owner.address, ...owner.aliases] }
    addressee = {
      layers,
      ...(recipient && { recipient }),
      ...(owner?.type === AccountType.passthrough && { skip: 'passed' }),
    }
  })
  return { addressee, models }
}

function print(file: string, { outcome, subject, body }: ScannedFile, json: boolean): void {
  const { score, verdict, findings } = outcome
  if (json) {
    console.log(
      toTerminalJson({
        file,
        score,
        verdict,
        class: outcome.class,
        subject,
        attachments: body?.attachments,
        findings,
      }),
    )
    return
  }
  printLines(`${file}: ${verdict}. ${outcome.reason}`)
  if (findings.length > 0) printFindings(findings)
  console.log()
}

export const scanCommand = tenantCommand(
  'scan',
  'score message files; without --user or --tenant, with the shipped defaults and no database',
)
  .argument('<file...>', 'messages, or - for standard input')
  .option('--user <address>', 'with this user’s settings and lists')
  .option('--json', 'print a line of JSON for each file')
  .action(async (files: string[], options: LayerOptions) => {
    const { addressee, models } = await addresseeFor(options)
    const scanner = await openFileScanner(addressee, files.length)
    // Results that scroll by are progress enough.
    const progress = process.stdout.isTTY ? undefined : showProgress('Scanning', files.length)
    let index = 0
    for await (const result of scanner.scanAll(files, { wantsBody: true, models })) {
      const file = files[index++] ?? ''
      progress?.step()
      if (result instanceof Error) {
        console.error(`postern: ${cleanLine(result.message)}`)
        process.exitCode = 1
      } else {
        print(file, result, Boolean(options.json))
      }
    }
    progress?.end()
    await scanner.close()
  })
