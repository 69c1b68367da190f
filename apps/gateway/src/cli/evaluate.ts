import { dirname, resolve } from 'node:path'
import {
  bayes,
  emptyModel,
  featuresOf,
  Message,
  type Models,
  pruneWords,
  share,
  type Teaching,
  teach,
} from '@postern/analyzers'
import { Command } from 'commander'
import { InputError } from '../errors.ts'
import { TEACHER_WEIGHTS } from '../learning/training.ts'
import { resolveSection } from '../settings/layers.ts'
import { atLine, readLines } from '../settings/text-file.ts'
import { wholeNumber } from './context.ts'
import { openFileScanner } from './scan-files.ts'
import { readInput, showProgress } from './terminal.ts'

interface Labelled {
  label: string
  path: string
}

function parseIndexLine(text: string): Labelled {
  const [, label, path] = /^(ham|spam) +(.+)$/i.exec(text) ?? []
  if (!label || !path) throw new Error(`expected "ham PATH" or "spam PATH", but found "${text}"`)
  return { label: label.toLowerCase(), path }
}

/** In memory, by the same `teach` as `postern train`. */
async function learn(messages: readonly Labelled[], folder: string): Promise<Models> {
  const reading = resolveSection(bayes, [])
  const progress = showProgress('Training', messages.length)
  const teachings: Teaching[] = []
  for (const { label, path } of messages) {
    const features = featuresOf(new Message(await readInput(resolve(folder, path))), reading)
    teachings.push({ features, label: label === 'ham' ? 'good' : 'spam', weight: TEACHER_WEIGHTS.master })
    progress.step()
  }
  const model = emptyModel('tenant')
  teach(model, teachings, 0)
  pruneWords(model, 'tenant')
  progress.end()
  return { tenant: share(model), personal: undefined }
}

async function score(messages: readonly Labelled[], folder: string, models: Models): Promise<void> {
  const scanner = await openFileScanner({ layers: [] }, messages.length, models)
  const progress = process.stdout.isTTY ? undefined : showProgress('Scoring', messages.length)
  const started = performance.now()
  try {
    let index = 0
    for await (const result of scanner.scanAll(
      messages.map(({ path }) => resolve(folder, path)),
      false,
    )) {
      if (result instanceof Error) throw result
      const { label, path } = messages[index++] ?? {}
      console.log(
        [label, result.outcome.verdict === 'good' ? 'ham' : 'spam', result.outcome.score, path].join('\t'),
      )
      progress?.step()
    }
    progress?.end()
    console.error(
      `postern: ${Math.round((1000 * messages.length) / (performance.now() - started))} messages/s`,
    )
  } finally {
    await scanner.close()
  }
}

export const evaluateCommand = new Command('evaluate')
  .description(
    'score a labelled corpus with the shipped defaults, and print "label verdict score path" for each message',
  )
  .argument('<index>', 'a file of "ham PATH" and "spam PATH" lines; paths start from its folder')
  .option('--train <count>', 'learn from the first messages, in memory, and score the rest', wholeNumber, 0)
  .action(async (index: string, { train }: { train: number }) => {
    const messages = readLines(index, await readInput(index)).map((line) => atLine(line, parseIndexLine))
    if (train > messages.length)
      throw new InputError(`--train ${train} is more than the ${messages.length} messages in ${index}`)
    await score(messages.slice(train), dirname(index), await learn(messages.slice(0, train), dirname(index)))
  })
