// Describes the types that a plugin meets, as the compiler sees them, in the form that breaks.js compares.
import { join } from 'node:path'
import ts from 'typescript'
import { objectOf } from './surfaces.js'

const CONTRACT = 'packages/analyzers/src/contract/analyzer.ts'
const LISTS = 'packages/analyzers/src/lists/list.ts'
const LOADER = 'apps/gateway/src/scanning/plugins.ts'
/** Of a type from elsewhere, such as a model's tables, only its being an object is promised. */
const PUBLIC =
  /analyzers\/src\/(contract\/|edits\/edit|lists\/list\.|message\/(message|mailboxes|links|parts|header-block))/

const { TypeFlags, SymbolFlags } = ts
const PLAIN = [
  [TypeFlags.Any | TypeFlags.Unknown | TypeFlags.Never, {}],
  [TypeFlags.StringLike, { type: 'string' }],
  [TypeFlags.NumberLike, { type: 'number' }],
  [TypeFlags.BooleanLike, { type: 'boolean' }],
  [TypeFlags.Null, { type: 'null' }],
  [TypeFlags.VoidLike, { type: 'undefined' }],
]

function describer(checker) {
  function isOptional({ flags, valueDeclaration: node }) {
    if (node && ts.isParameter(node)) return ts.isRestParameter(node) || checker.isOptionalParameter(node)
    return Boolean(flags & SymbolFlags.Optional)
  }
  const field = (symbol, name, outer) => [
    name,
    describe(checker.getTypeOfSymbol(symbol), outer),
    !isOptional(symbol),
  ]

  function describeObject(type, outer) {
    const name = type.symbol?.name
    if (checker.isArrayType(type) || name === 'Promise')
      return {
        type: name === 'Promise' ? 'promise' : 'array',
        items: describe(checker.getTypeArguments(type)[0], outer),
      }
    const home = type.symbol?.declarations?.[0].getSourceFile().fileName ?? ''
    const [call] = type.getCallSignatures()
    if (!PUBLIC.test(home))
      return { type: call ? 'function' : /^(Buffer|Map|Set)$/.test(name) ? name : 'object' }
    if (call) {
      const takes = objectOf(
        call.parameters.map((symbol, index) => field(symbol, `argument ${index + 1}`, outer)),
      )
      return { type: 'function', takes, gives: describe(call.getReturnType(), outer) }
    }
    const members = type.getProperties().filter((symbol) => !/^(#|__)/.test(symbol.name))
    return objectOf(members.map((symbol) => field(symbol, symbol.name, outer)))
  }

  function describe(declared, outer = []) {
    const type = checker.getBaseConstraintOfType(declared) ?? declared
    if (type.isLiteral()) return { enum: [type.value] }
    const plain = PLAIN.find(([flags]) => type.flags & flags)
    if (plain) return plain[1]
    if (type.isUnion()) {
      const members = new Set(type.types.map((member) => JSON.stringify(describe(member, outer))))
      return { anyOf: [...members].sort().map((text) => JSON.parse(text)) }
    }
    return outer.includes(type) ? { type: 'object' } : describeObject(type, [...outer, type])
  }
  return describe
}

export function pluginContractOf(root) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.base.json'), ts.sys.readFile)
  const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, types: ['node'] }, root)
  const program = ts.createProgram([join(root, CONTRACT)], options)
  const checker = program.getTypeChecker()
  const describe = describer(checker)
  function typeIn(file, name) {
    const { exports } = checker.getSymbolAtLocation(program.getSourceFile(join(root, file)))
    return describe(checker.getDeclaredTypeOfSymbol(exports.get(name)))
  }

  const loader = ts.createSourceFile(LOADER, ts.sys.readFile(join(root, LOADER)), options.target)
  const toolkit = loader.statements
    .flatMap((statement) => statement.declarationList?.declarations ?? [])
    .find(({ name }) => name.text === 'TOOLKIT')
  return {
    // Its `analyze` leads to the context, the message, the ports and the findings.
    Analyzer: { takes: typeIn(CONTRACT, 'Analyzer') },
    FindingDeclaration: { takes: typeIn(CONTRACT, 'FindingDeclaration') },
    ListDeclaration: { takes: typeIn(LISTS, 'ListDeclaration') },
    List: { gives: typeIn(LISTS, 'List') },
    ...Object.fromEntries(toolkit.initializer.properties.map(({ name }) => [`toolkit.${name.text}`, {}])),
  }
}
