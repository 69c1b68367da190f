import { decodeText } from './charset.ts'
import { decodeHeaderValue } from './encoded-words.ts'

export interface ParameterisedValue {
  /** The part before the first semicolon, in lower case. */
  value: string
  /** Undecoded values by lower-case name, RFC 2231's stars and numbers included. */
  parameters: Map<string, string>
}

const PARAMETER = /[;\s]([\w*.-]{1,80})[ \t]*=[ \t]*(?:"([^"\\]*(?:\\.[^"\\]*)*)"?|([^;]*))/gs

export function parseParameters(raw: string): ParameterisedValue {
  const uncommented = raw.replace(/^\s*\([^()]*\)/, '')
  const value = /^\s*"?([^;\s("]*)/.exec(uncommented)?.[1]?.toLowerCase() ?? ''
  const parameters = new Map<string, string>()
  // `matchAll` would copy the pattern for each header.
  PARAMETER.lastIndex = 0
  for (let match = PARAMETER.exec(uncommented); match; match = PARAMETER.exec(uncommented)) {
    const [, name = '', quoted, bare = ''] = match
    const key = name.toLowerCase()
    if (!parameters.has(key)) parameters.set(key, quoted?.replace(/\\(.)/gs, '$1') ?? bare.trim())
  }
  return { value, parameters }
}

function percentDecode(text: string): string {
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
}

/** Joins RFC 2231 fragments by their numbers, whatever order they came in. */
function joinFragments(parameters: Map<string, string>, name: string): string | undefined {
  const fragments = [...parameters]
    .filter(([key]) => key.startsWith(`${name}*`))
    .map(([key, text]) => ({
      number: Number.parseInt(key.slice(name.length + 1), 10) || 0,
      isEncoded: key.endsWith('*'),
      text,
    }))
    .sort((a, b) => a.number - b.number)
  if (fragments.length === 0) return undefined
  let charset = ''
  let bytes = ''
  for (const { isEncoded, text } of fragments) {
    const prefix = isEncoded ? /^([\w-]*)'[\w-]*'/.exec(text) : null
    charset ||= prefix?.[1] ?? ''
    bytes += isEncoded ? percentDecode(text.slice(prefix?.[0].length ?? 0)) : text
  }
  return charset && !bytes.includes('=?')
    ? decodeText(Buffer.from(bytes, 'latin1'), charset)
    : decodeHeaderValue(bytes, charset)
}

/** Every reading of a parameter, the standard one first: mail programs differ on which they take. */
export function parameterReadings({ parameters }: ParameterisedValue, name: string): string[] {
  if (![...parameters.keys()].some((key) => key.startsWith(name))) return []
  const plain = parameters.get(name)
  const readings = [joinFragments(parameters, name), plain && decodeHeaderValue(plain)]
  return readings.filter((reading): reading is string => Boolean(reading))
}
