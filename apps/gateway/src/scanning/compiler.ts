import { setFlagsFromString } from 'node:v8'

/**
 * Node 20 has no middle tier, so each thread hands hundreds of lukewarm functions to the optimising
 * compiler, which then takes a third of the processor for the first thousands of messages. Optimising
 * later, and inlining less, saves most of that. Later versions have a middle tier, and other flags.
 */
export function restrainCompiler(): void {
  if (!process.versions.v8.startsWith('11.')) return
  setFlagsFromString('--interrupt-budget=300000')
  setFlagsFromString('--max-inlined-bytecode-size=120')
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=200')
}
