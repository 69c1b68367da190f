import { dirname, resolve } from 'node:path'
import { emptyModel, type Models, pruneWords, share, type Teaching, teach } from '@postern/analyzers'
import { Command } from 'commander'
import { InputError } from '../errors.ts'
import { TEACHER_WEIGHTS } from '../learning/training.ts'
import { atLine, readLines } from '../settings/text-file.ts'
import { wholeNumber } from './context.ts'
import { type FileScanner, openFileScanner } from './scan-files.ts'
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

const LINES_A_WRITE = 100

const pathsOf = (messages: readonly Labelled[], folder: string): string[] =>
  messages.map(({ path }) => resolve(folder, path))

/** In memory, by the same `teach` as `postern train`. */
async function learn(scanner: FileScanner, messages: readonly Labelled[], folder: string): Promise<Models> {
  const progress = showProgress('Training', messages.length)
  const teachings: Teaching[] = []
  for await (const features of scanner.readFeatures(pathsOf(messages, folder))) {
    if (features instanceof Error) throw features
    const label = messages[teachings.length]?.label === 'ham' ? 'good' : 'spam'
    teachings.push({ features, label, weight: TEACHER_WEIGHTS.master })
    progress.step()
  }
  const model = emptyModel('tenant')
  teach(model, teachings, 0)
  pruneWords(model, 'tenant')
  progress.end()
  return { tenant: share(model), personal: undefined }
}

async function score(
  scanner: FileScanner,
  messages: readonly Labelled[],
  folder: string,
  models: Models,
): Promise<void> {
  const progress = process.stdout.isTTY ? undefined : showProgress('Scoring', messages.length)
  const started = performance.now()
  const lines: string[] = []
  const print = (): boolean => process.stdout.write(lines.splice(0).join(''))
  try {
    let index = 0
    for await (const result of scanner.scanAll(pathsOf(messages, folder), { models })) {
      if (result instanceof Error) throw result
      const { label, path } = messages[index++] ?? {}
      const verdict = result.outcome.verdict === 'good' ? 'ham' : 'spam'
      lines.push(`${label}\t${verdict}\t${result.outcome.score}\t${path}\n`)
      if (lines.length === LINES_A_WRITE) print()
      progress?.step()
    }
  } finally {
    print()
  }
  progress?.end()
  console.error(`postern: ${Math.round((1000 * messages.length) / (performance.now() - started))} messages/s`)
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
    const scanner = await openFileScanner({ layers: [] }, messages.length)
    try {
      const models = await learn(scanner, messages.slice(0, train), dirname(index))
      await score(scanner, messages.slice(train), dirname(index), models)
    } finally {
      await scanner.close()
    }
  })
