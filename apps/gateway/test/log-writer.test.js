import { execFileSync } from 'node:child_process'
import { closeSync, constants, mkdtempSync, openSync, readSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { describeError } from '../src/monitoring/log.ts'
import { createLogWriter, MOST_UNWRITTEN_BYTES } from '../src/monitoring/log-writer.ts'

const { O_NONBLOCK, O_RDONLY, O_WRONLY } = constants

function openPipe() {
  const folder = mkdtempSync(join(tmpdir(), 'postern-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'pipe')
  execFileSync('mkfifo', [path])
  const openReader = () => openSync(path, O_RDONLY | O_NONBLOCK)
  const pipe = { drops: 0, text: '', openReader, reader: openReader() }
  pipe.writer = createLogWriter(openSync(path, O_WRONLY | O_NONBLOCK), () => pipe.drops++)
  pipe.read = () => {
    const bytes = Buffer.alloc(65_536)
    pipe.text += bytes.toString('utf8', 0, readSync(pipe.reader, bytes))
    return pipe.text
  }
  // With no reader left, the writer gives up what it holds.
  onTestFinished(() => closeSync(pipe.reader))
  return pipe
}

test('the log keeps 16 MB for a reader that has stalled, drops the rest, and lets the process end', () => {
  const pipe = openPipe()
  for (let count = 0; count < 16; count++) pipe.writer.write('x'.repeat(MOST_UNWRITTEN_BYTES / 16))
  expect(pipe.drops).toBe(0)
  pipe.writer.write('\n')
  expect(pipe.drops).toBe(1)
  pipe.writer.finish()
})

test('a slow reader gets every line, in order', async () => {
  const pipe = openPipe()
  const lines = Array.from({ length: 20_000 }, (_, index) => `line ${index}\n`)
  for (const line of lines) pipe.writer.write(line)
  await expect.poll(pipe.read).toBe(lines.join(''))
})

test('the log goes on after a write has failed', async () => {
  const pipe = openPipe()
  closeSync(pipe.reader)
  pipe.writer.write('lost\n')
  await expect.poll(() => pipe.drops).toBe(1)
  pipe.reader = pipe.openReader()
  pipe.writer.write('kept\n')
  await expect.poll(pipe.read).toBe('kept\n')
})

test('an error is logged without what a library has hung on it', () => {
  const error = Object.assign(new Error('refused'), {
    code: '23502',
    detail: 'Failing row contains (hunter2)',
  })
  expect(describeError(error)).toMatchObject({ message: 'refused', code: '23502' })
  expect(JSON.stringify(describeError(error))).not.toContain('hunter2')
})
