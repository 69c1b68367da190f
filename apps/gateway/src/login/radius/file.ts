import { type Radius, type RadiusChange, radiusChangeSchema, radiusSchema } from '@postern/shared'
import type { z } from 'zod'
import { InputError } from '../../errors.ts'
import { formatHostPort } from '../../host-port.ts'
import { readSwitch } from '../../moving-in/ini.ts'
import type { Services } from '../../services.ts'
import { atLine, type Line, withoutComment } from '../../settings/text-file.ts'
import { counted, type FileKind, type Reading, tenantKind } from '../../settings/transfer.ts'
import { removeServer } from '../server-store.ts'
import { loadRadius, parseRadiusServer, RADIUS_PORT, saveRadius } from './settings.ts'

const KEYS = [
  'server',
  'port',
  'server2',
  'port2',
  'secret',
  'usedomain',
  'timeout',
  'retries',
  'requiresignature',
]

function readPort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new Error(`"${text}" is not a port from 0 to 65535`)
  return Number(text) || RADIUS_PORT
}

function numberIn(schema: z.ZodType<number>): (text: string) => number {
  return (text) => {
    const parsed = schema.safeParse(Number(text))
    if (!parsed.success) throw new Error(`"${text}": ${parsed.error.issues[0]?.message}`)
    return parsed.data
  }
}

/** A secret may hold any character, so what follows it cannot be told from a comment without quotes. */
function unwrap(text: string, isSecret: boolean): string {
  const quoted = /^"(.*?)"(?: +[#;].*)?$/.exec(text)?.[1]
  if (isSecret && quoted === undefined && withoutComment(text) !== text)
    throw new Error('put the secret in double quotes, or the comment on a line of its own')
  return quoted ?? withoutComment(text)
}

/** Each line's value, by key. No error or report repeats a line, since it may hold the secret. */
function readValues({ lines, ignore }: Reading): Map<string, Line> {
  const values = new Map<string, Line>()
  for (const line of lines.filter(({ text }) => !/^(-+$|;|\[.*\]$)/.test(text))) {
    const [, typed, text = ''] = /^(\w+) *= *(.*)$/.exec(line.text) ?? []
    if (!typed) throw new InputError(`${line.place}: expected name=value, such as server=192.0.2.1`)
    const name = typed.toLowerCase()
    const key = /^(server|port)$/.test(name) && values.has(name) ? `${name}2` : name
    if (values.has(key)) throw new InputError(`${line.place}: there is one ${name} too many`)
    if (KEYS.includes(key)) values.set(key, { ...line, text })
    else ignore({ ...line, text: `${typed}=…` }, `the names are ${KEYS.join(', ')}`)
  }
  return values
}

function parseRadiusFile(reading: Reading): RadiusChange {
  const values = readValues(reading)
  function read<Value>(key: string, parse: (text: string) => Value): Value | undefined {
    const line = values.get(key)
    if (!line) return undefined
    return atLine(line, (text) => {
      const value = unwrap(text, key === 'secret')
      return value === '' ? undefined : parse(value)
    })
  }
  const port = read('port', readPort)
  const first = read('server', (text) => parseRadiusServer(text, port))
  if (!first) throw new InputError('The file names no server: add a line such as server=192.0.2.1')
  const secondPort = read('port2', readPort) ?? port
  const second = read('server2', (text) => parseRadiusServer(text, secondPort))
  const parsed = radiusChangeSchema.safeParse({
    servers: (second ? [first, second] : [first]).map(formatHostPort),
    secret: read('secret', String),
    useDomain: read('usedomain', readSwitch),
    timeoutSeconds: read('timeout', numberIn(radiusSchema.shape.timeoutSeconds)),
    retries: read('retries', numberIn(radiusSchema.shape.retries)),
    requireSignature: read('requiresignature', readSwitch),
  })
  if (!parsed.success)
    throw new InputError(`${parsed.error.issues[0]?.path}: ${parsed.error.issues[0]?.message}`)
  return parsed.data
}

function formatRadiusFile({
  servers,
  useDomain,
  timeoutSeconds,
  retries,
  requireSignature,
}: Radius): string[] {
  const usual = radiusSchema.parse({ servers })
  return [
    ...servers.flatMap((text, index) => {
      const { host, port } = parseRadiusServer(text)
      const suffix = index === 0 ? '' : '2'
      return [`server${suffix}=${host}`, `port${suffix}=${port}`]
    }),
    `usedomain=${Number(useDomain)}`,
    ...(timeoutSeconds === usual.timeoutSeconds ? [] : [`timeout=${timeoutSeconds}`]),
    ...(retries === usual.retries ? [] : [`retries=${retries}`]),
    ...(requireSignature ? [] : ['requiresignature=0']),
  ]
}

/** radius.conf. */
export function radiusKind(needs: Pick<Services, 'hosts' | 'secrets'>): FileKind {
  return tenantKind(
    async (tx, tenantId, reading) => {
      if (reading.lines.length === 0) {
        if (reading.replace) await removeServer(tx, tenantId, 'radius')
      } else
        await saveRadius(needs, tx, { tenantId, isOperator: reading.isOperator }, parseRadiusFile(reading))
      const stored = await loadRadius(tx, tenantId)
      const warning = stored && !stored.secret ? ', and no secret yet: add a secret= line' : ''
      return counted(stored?.settings.servers.length ?? 0, 'server') + warning
    },
    async (db, tenantId) => {
      const stored = await loadRadius(db, tenantId)
      return stored ? formatRadiusFile(stored.settings) : []
    },
  )
}
