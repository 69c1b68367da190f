// The fuzzer's thread: runs each target, and tells a refusal from a fault.
import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { parentPort, workerData } from 'node:worker_threads'
import { InputError } from '../../apps/gateway/src/errors.ts'
import { mutate, seededDice } from './mutate.js'

const SLOW_MS = 1000
/** Inputs that a parser accepted are changed further, so that the changes add up. */
const KEPT = { inputs: 300, longest: 4000 }
const SLIPS = [TypeError, RangeError, ReferenceError]

/** A slip in the code stays one, also when it is passed on as an input error. */
function slipIn(error) {
  if (SLIPS.some((kind) => error instanceof kind)) return error
  return error?.cause && slipIn(error.cause)
}

async function attempt(target, input) {
  const [started, cpu] = [performance.now(), process.cpuUsage()]
  let outcome = { isAccepted: true }
  try {
    await target.run(Buffer.from(input))
  } catch (error) {
    const isRefusal = !slipIn(error) && (error instanceof InputError || target.refuses?.(error))
    const stack = String((slipIn(error) ?? error).stack).split('\n')
    const where = stack.filter((line) => /^ +at /.test(line)).slice(0, 4)
    outcome = isRefusal ? {} : { problem: [stack[0].slice(0, 300), ...where].join('\n'), kind: where[0] }
  }
  // The lesser of the two leaves out both a busy machine and the collector's other threads.
  const spent = Math.min(performance.now() - started, process.cpuUsage(cpu).user / 1000)
  if (spent < SLOW_MS) return outcome
  return { problem: `${Math.round(spent)} ms for ${input.length} bytes`, kind: 'slow' }
}

async function fuzz(name, target, milliseconds) {
  const { trial, shared, seed, input: path } = workerData
  const roll = seededDice(createHash('sha256').update(`${seed} ${name}`).digest().readUInt32BE())
  const given = path ? [readFileSync(path)] : target.samples.map((sample) => Buffer.from(sample))
  const samples = [...given]
  const kinds = new Set()
  let [runs, accepted] = [0, 0]
  for (let end = Number.POSITIVE_INFINITY; performance.now() < end; runs++) {
    const input = given[runs] ?? mutate(roll, roll(2) === 0 ? given : samples)
    shared.set(input.subarray(0, shared.length))
    trial.set([trial[0] + 1, input.length])
    let { isAccepted, problem, kind } = await attempt(target, input)
    // The first run of a sample also loads and compiles the code.
    if (kind === 'slow' && runs < given.length) ({ isAccepted, problem, kind } = await attempt(target, input))
    if (!path && runs < given.length && !isAccepted) problem ??= 'an unchanged sample is refused'
    if (problem && !kinds.has(kind)) parentPort.postMessage({ kind: 'fault', target: name, problem, input })
    if (problem) kinds.add(kind)
    if (isAccepted) accepted++
    if (isAccepted && input.length <= KEPT.longest) samples.push(input)
    if (samples.length > given.length + KEPT.inputs) samples.splice(given.length, 1)
    if (runs === given.length - 1) end = path ? 0 : performance.now() + milliseconds
  }
  parentPort.postMessage({ text: `${name.padEnd(28)} ${runs} inputs, ${accepted} accepted` })
}

export async function serve(targets) {
  const { wanted, done, seconds, list } = workerData
  const isCalled = (name, word) => name === word || name.startsWith(`${word}/`)
  const all = Object.keys(targets)
  const unknown = wanted.find((word) => !all.some((name) => isCalled(name, word)))
  if (unknown)
    return parentPort.postMessage({ kind: 'usage', text: `There is no target ${unknown}. Try --list.` })
  const names = all.filter((name) => wanted.length === 0 || wanted.some((word) => isCalled(name, word)))
  if (list) return parentPort.postMessage({ text: names.join('\n') })
  for (const [index, name] of [...names.entries()].slice(done)) {
    parentPort.postMessage({ kind: 'start', target: name, index })
    await fuzz(name, targets[name], (1000 * seconds) / names.length)
  }
  for (const name of names) await targets[name].close?.()
}
