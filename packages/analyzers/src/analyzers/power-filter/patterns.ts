import { type AST, RegExpParser, RegExpSyntaxError, visitRegExpAST } from '@eslint-community/regexpp'
import { RE2JS } from 're2js'

export interface Pattern {
  /** It has back-references or look-around, so that its time is not linear. */
  backtracks: boolean
  test(text: string): boolean
}

function parse(source: string): AST.Pattern {
  try {
    return new RegExpParser().parsePattern(source, 0, source.length, { unicode: false })
  } catch (error) {
    if (!(error instanceof RegExpSyntaxError)) throw error
    const cause = error.message.split(': ').at(-1)?.toLowerCase()
    throw new Error(`the pattern ${source} has a fault at character ${Math.max(error.index, 1)}: ${cause}`)
  }
}

function needsBacktracking(pattern: AST.Pattern): boolean {
  let needs = false
  visitRegExpAST(pattern, {
    onBackreferenceEnter() {
      needs = true
    },
    onAssertionEnter({ kind }) {
      needs ||= kind === 'lookahead' || kind === 'lookbehind'
    },
  })
  return needs
}

function linear(source: string): Pattern | undefined {
  const compile = (): RE2JS =>
    RE2JS.compile(RE2JS.translateRegExp(source), RE2JS.CASE_INSENSITIVE | RE2JS.MULTILINE)
  let compiled: RE2JS | undefined
  try {
    compiled = compile()
  } catch {
    // Valid, but past what RE2 takes, such as a count above 1,000.
    return undefined
  }
  return {
    backtracks: false,
    test(text) {
      // A deadline can stop the engine halfway through changing its caches, so it is kept only once it returns.
      const engine = compiled ?? compile()
      compiled = undefined
      const isMatch = engine.test(text)
      compiled = engine
      return isMatch
    },
  }
}

/** JavaScript's syntax, ignoring case, with ^ and $ at each line. Throws with the position of a fault. */
export function compilePattern(source: string): Pattern {
  const onLinearEngine = needsBacktracking(parse(source)) ? undefined : linear(source)
  if (onLinearEngine) return onLinearEngine
  const native = new RegExp(source, 'im')
  return { backtracks: true, test: (text) => native.test(text) }
}
