// Reads public SPF, DKIM and ARC suites into one form: {name, zone, raw?, envelope?, check, expected}.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseAllDocuments } from 'yaml'

const documentsIn = (path) =>
  parseAllDocuments(readFileSync(path, 'utf8'), { uniqueKeys: false })
    .map((each) => each.toJS())
    .filter(Boolean)
const nameOf = (text) => String(text).toLowerCase().replace(/\.$/, '')
const filesIn = (folder) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'latin1')])

function add(zone, name, type, record) {
  zone[nameOf(name)] ??= {}
  const entry = zone[nameOf(name)]
  entry[type] = [...(entry[type] ?? []), record]
}

function openSpfZone(data) {
  const zone = {}
  for (const [name, records] of Object.entries(data ?? {})) {
    zone[nameOf(name)] = {}
    const pairs = records.filter((record) => record !== 'TIMEOUT').map((record) => Object.entries(record)[0])
    const hasText = pairs.some(([type]) => type === 'TXT')
    for (const [type, value] of pairs) {
      // The suite's SPF records stand for TXT records, unless the name has its own.
      const isText = type === 'TXT' || (type === 'SPF' && !hasText)
      if (value === 'TIMEOUT') zone[nameOf(name)][type] = 'SERVFAIL'
      else if (isText && value !== 'NONE')
        add(
          zone,
          name,
          'TXT',
          [value].flat().map((piece) => Buffer.from(piece, 'latin1')),
        )
      else if (type === 'MX') add(zone, name, type, { preference: value[0], exchange: value[1] || '.' })
      else if (type !== 'SPF' && type !== 'TXT') add(zone, name, type, value)
    }
    for (const type of records.includes('TIMEOUT') ? ['A', 'AAAA', 'MX', 'TXT', 'PTR'] : [])
      zone[nameOf(name)][type] ??= 'SERVFAIL'
  }
  // A resolver follows aliases, and fails on a loop of them.
  for (const [name, { CNAME }] of Object.entries(zone))
    if (CNAME) zone[name] = zone[nameOf(CNAME[0])]?.CNAME ? 'SERVFAIL' : zone[nameOf(CNAME[0])]
  return zone
}

export function openSpfCases(path) {
  return documentsIn(path).flatMap(({ tests, zonedata }) =>
    Object.entries(tests).map(([name, { helo, host, mailfrom, result }]) => ({
      name,
      zone: openSpfZone(zonedata),
      envelope: { sender: mailfrom, address: host, helo },
      check: 'spf',
      expected: [result].flat(),
    })),
  )
}

function stalwartZone(text, reverseQuery) {
  const zone = {}
  for (const [, type, name, value] of text.matchAll(/^ +(spf|exp|a|aaaa|mx|ptr): *(\S+) *(.*)$/gm)) {
    const values = type === 'spf' || type === 'exp' ? [value] : value.split(',').map((each) => each.trim())
    for (const [index, each] of values.entries()) {
      const addressType = each.includes(':') ? 'AAAA' : 'A'
      if (type === 'ptr') add(zone, reverseQuery(name), 'PTR', each)
      else if (type === 'a' || type === 'aaaa') add(zone, name, addressType, each)
      else if (type !== 'mx') add(zone, name, 'TXT', each)
      else {
        add(zone, name, 'MX', { preference: index, exchange: `mx${index}.${name}` })
        add(zone, `mx${index}.${name}`, addressType, each)
      }
    }
  }
  return zone
}

/** These files look like YAML, but repeat keys. */
export function stalwartSpfCases(folder, reverseQuery) {
  return filesIn(folder).flatMap(([file, text]) =>
    text.split(/^---/m).flatMap((group) => {
      const [records, tests = ''] = group.split(/^tests:/m)
      const title = `${file}: ${/^name: (.*)/m.exec(records)?.[1]}`
      const fields = {}
      const cases = []
      let own = ''
      // A field holds until it is set again, and each "expect" ends a case.
      for (const [, key, value] of tests.matchAll(/^[ -]+(\w+): *(.*)$/gm)) {
        fields[key] = value.trim()
        // Records among the tests hold until the next name.
        own = key === 'name' ? '' : `${own}\n ${key}: ${value}`
        if (key !== 'expect') continue
        const zone = stalwartZone(records + own, reverseQuery)
        for (const name of ['_dns_error.org', '_dns_error.test.org']) zone[name] = 'SERVFAIL'
        const envelope = { sender: fields.sender, address: fields.ip, helo: fields.domain }
        cases.push({
          name: `${title} #${cases.length + 1}`,
          zone,
          envelope,
          check: 'spf',
          expected: [fields.expect.split(' ')[0]],
        })
      }
      return cases
    }),
  )
}

export function stalwartSignedCases(folder, check) {
  return filesIn(folder).map(([name, text]) => {
    const end = text.indexOf('\n\n')
    const zone = {}
    for (const [, host, record] of text.slice(0, end).matchAll(/^(\S+) (.*)$/gm))
      add(zone, host, 'TXT', record)
    // The moment at which that project checks them, since some signatures expire.
    return {
      name,
      zone,
      raw: Buffer.from(text.slice(end + 2), 'latin1'),
      at: 1_667_843_664_000,
      check,
      expected: ['pass'],
    }
  })
}

/** `keys` has the RFC 8463 example's records, which these files lack. */
export function mimeKitCases(folder, keys) {
  const gmail = `v=DKIM1; p=${readFileSync(join(folder, 'gmail.pub'), 'utf8').replace(/-----[^-]+-----|\s/g, '')}`
  const zone = { ...keys, '20120113._domainkey.gmail.com': { TXT: [gmail] } }
  return filesIn(folder)
    .filter(([name]) => name.endsWith('.msg'))
    .map(([name, text]) => ({
      name,
      zone,
      raw: Buffer.from(text, 'latin1'),
      check: 'dkim',
      expected: ['pass'],
    }))
}

export function valimailCases(path) {
  return documentsIn(path).flatMap(({ tests, 'txt-records': records }) => {
    const zone = {}
    for (const [name, record] of Object.entries(records ?? {})) add(zone, name, 'TXT', record)
    // The suite leaves the result blank for a chain that has failed already.
    return Object.entries(tests).map(([name, { message, cv }]) => ({
      name,
      zone,
      raw: Buffer.from(message ?? ''),
      check: 'arc',
      expected: [(cv || 'fail').toLowerCase()],
    }))
  })
}
