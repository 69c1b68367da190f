import type { Label } from '@postern/analyzers'
import { InputError } from '../errors.ts'
import { jailSources, type Labelled, sizeOf, trainFrom } from '../learning/bulk-training.ts'
import { imapSource } from '../learning/imap-source.ts'
import { fileSource } from '../learning/sources.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, withServices } from './context.ts'
import { modelCommand, modelOwnerOf, printReadiness } from './models.ts'
import { readPassword, showProgress } from './terminal.ts'

async function namedSources(names: Record<Label, string[]>): Promise<Labelled[]> {
  const sources: Labelled[] = []
  let password: string | undefined
  for (const label of ['good', 'spam'] as const) {
    for (const name of names[label]) {
      const url = /^imaps?:\/\//i.test(name) ? URL.parse(name) : null
      if (url?.password)
        throw new InputError(
          'Leave the password out of the URL: it is asked for, or read from standard input',
        )
      if (url) password ??= await readPassword()
      sources.push({
        ...(url ? await imapSource(url, password ?? '') : await fileSource(name)),
        label,
        teacher: 'master',
      })
    }
  }
  return sources
}

export const trainCommand = modelCommand('train', 'teach the filter from sorted mail')
  .option('--spam <source...>', 'messages, folders, Maildirs, mbox files, or imaps://user@host/folder', [])
  .option('--good <source...>', 'the same; an IMAP password comes from a prompt or standard input', [])
  .option('--jail', 'what the jail holds: released, marked or stored as good, and the rest as spam')
  .action((options: LayerOptions & Record<Label, string[]>) => {
    if (options.spam.length + options.good.length === 0 && !options.jail)
      throw new InputError('Name something to learn from, with --spam, --good or --jail')
    return withServices(async (services) => {
      const owner = await modelOwnerOf(services, options)
      const sources = [
        ...(await namedSources(options)),
        ...(options.jail ? await jailSources(services, owner) : []),
      ]
      const progress = showProgress('Training', sizeOf(sources))
      const { learned, total } = await trainFrom(services, owner, sources, () => progress.step())
      progress.end()
      console.log(
        `Learned ${counted(learned, 'message')} of ${total}${learned < total ? '; the rest were known already, or are test mail' : ''}.`,
      )
      await printReadiness(services, owner, false)
    })
  })
