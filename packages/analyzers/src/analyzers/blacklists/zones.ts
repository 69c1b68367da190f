import { z } from 'zod'
import type { Dns } from '../../contract/ports.ts'
import { pointsSchema } from '../../contract/settings.ts'
import presets from '../../data/dns-lists.json' with { type: 'json' }
import { isDomain } from '../../names/addresses.ts'

const OCTET = String.raw`(\*|\d{1,3}(-\d{1,3})?)`
const codePattern = z
  .string()
  .regex(new RegExp(`^127(\\.${OCTET}){3}$`), 'use an address such as 127.0.0.2, 127.0.0.4-7 or 127.0.*.1')
const effect = { points: pointsSchema.optional(), action: z.enum(['jail', 'drop']).optional() }

const codeSchema = z
  .strictObject({
    code: codePattern.optional(),
    bit: z.literal([2, 4, 8, 16, 32, 64, 128]).optional(),
    ...effect,
    lastHopOnly: z.boolean().optional(),
  })
  .refine(({ code, bit }) => (code === undefined) !== (bit === undefined), 'give either "code" or "bit"')

export const zoneSchema = z.strictObject({
  zone: z.string().toLowerCase().refine(isDomain, 'use a domain'),
  kind: z.enum(['address', 'domain']).optional(),
  ...effect,
  codes: z.array(codeSchema).min(1).optional(),
  errors: z.array(codePattern).optional(),
  key: z
    .string()
    .regex(/^[\w-]{1,63}$/, 'use the key alone')
    .meta({ secret: true })
    .optional(),
  earlierHops: z.boolean().optional(),
})

export type Zone = z.infer<typeof zoneSchema>
export type Listing = z.infer<typeof codeSchema> & { record: string }

export const DNS_LIST_PRESETS = Object.entries(presets).map(([name, { title, terms, zone }]) => ({
  name,
  title,
  terms,
  zone: zoneSchema.parse(zone),
}))

const ANY_LISTING = [{ code: '127.0.0.2-99' }]
/** What lists answer to a resolver that they refuse. */
const ALWAYS_ERRORS = ['127.0.0.1', '127.255.255.*', '127.*.*.255']

function fits(pattern: string, record: string): boolean {
  const octets = record.split('.').map(Number)
  return pattern.split('.').every((piece, index) => {
    const [low = 0, high = low] = piece === '*' ? [0, 255] : piece.split('-').map(Number)
    const octet = octets[index] ?? -1
    return octet >= low && octet <= high
  })
}

function ask(dns: Dns, { zone, key }: Zone, name: string): ReturnType<typeof dns<'A'>> {
  // The last argument is what is stored with the verdict, which must not hold the key.
  return dns([name, key, zone].filter(Boolean).join('.'), 'A', `${name}.${zone}`)
}

/** Only codes that the zone is known to use count. `refused` is an error code; `failed` is no answer. */
export async function lookUp(dns: Dns, zone: Zone, name: string): Promise<Listing[] | 'refused' | 'failed'> {
  const { status, records } = await ask(dns, zone, name)
  if (status === 'failed') return 'failed'
  if (
    records.some((record) => [...ALWAYS_ERRORS, ...(zone.errors ?? [])].some((error) => fits(error, record)))
  )
    return 'refused'
  const codes: z.infer<typeof codeSchema>[] = zone.codes ?? ANY_LISTING
  return records.flatMap((record) =>
    codes
      .filter(({ code, bit = 0 }) =>
        code ? fits(code, record) : fits('127.0.0.*', record) && (Number(record.split('.')[3]) & bit) !== 0,
      )
      .map((code) => {
        // An action outranks points, so a code with points of its own must not inherit the zone's.
        const action = code.points === undefined ? zone.action : undefined
        return { points: zone.points, action, ...code, record }
      }),
  )
}

/** ::ffff:7f00:1, by nibbles. */
const NEVER_LISTED_IPV6 = `1.0.0.0.0.0.f.7.f.f.f.f${'.0'.repeat(20)}`

/** RFC 5782, 5. Many zones lack the entries that must be listed, so only those that must not be can condemn a zone. */
export async function probe(
  dns: Dns,
  zone: Zone,
  withIpv6 = false,
): Promise<'healthy' | 'broken' | 'unanswered'> {
  const names = zone.kind === 'domain' ? ['invalid'] : ['1.0.0.127', ...(withIpv6 ? [NEVER_LISTED_IPV6] : [])]
  const answers = await Promise.all(names.map((name) => ask(dns, zone, name)))
  if (answers.some(({ status }) => status === 'found')) return 'broken'
  return answers.some(({ status }) => status === 'failed') ? 'unanswered' : 'healthy'
}

/** A zone of one's own takes the place of the preset with that name. */
export function zonesInUse({
  zones,
  presets: chosen,
}: {
  zones: readonly Zone[]
  presets: readonly string[]
}): Zone[] {
  const fromPresets = DNS_LIST_PRESETS.filter(({ name }) => chosen.includes(name)).map(
    (preset) => preset.zone,
  )
  return [...zones, ...fromPresets.filter((preset) => !zones.some((own) => own.zone === preset.zone))]
}
