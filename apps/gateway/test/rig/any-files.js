import fc from 'fast-check'

const textOf = (signs) => fc.string({ unit: fc.constantFrom(...signs), minLength: 1, maxLength: 5 })
const name = textOf("aZé9=+'#&").map((text) => `x${text}x`)
const label = textOf('aZé #;=,:"').map((text) => `a${text}z`)
const bit = fc.constantFrom(0, 1)
const type = fc.constantFrom(0, 2, 3, 4, 5, 9)
const port = fc.integer({ min: 1, max: 65_535 })
const host = fc.constantFrom('127.0.0.2', 'Localhost')
const linesOf = (parts, write) => fc.tuple(...parts).map((values) => write(...values))

/** Random files of every kind but the lists, by kind, for a tenant that has ann@example.org. */
export const anyFiles = fc.record({
  accounts: linesOf([name, type, bit], (local, number, radius) => [
    `${local}@example.org=${number}${radius ? ':R' : ''}`,
    `to.${local}@example.com=${local}@example.org`,
    `*=${radius ? `${local}@example.org` : 0}`,
  ]),
  ldap: linesOf([label, type], (group, number) => [
    `corp.local:${group}=${number}`,
    '@corp.example=corp.local',
    '@branch.example=@corp.example',
    'sales=kim@corp.example',
  ]),
  radius: linesOf([host, port, bit], (server, number, flag) => [
    `server=${server}:${number}`,
    'secret=hush',
    `usedomain=${flag}`,
    `requiresignature=${flag}`,
    `timeout=${flag + 0.5}`,
  ]),
  domainrelay: linesOf([host, port], (server, number) => [`corp.example=${server}:${number}, [::1]`]),
  access: linesOf([fc.nat(255), fc.integer({ min: 24, max: 32 })], (last, bits) => [
    `reject 192.0.2.${last}/${bits}`,
    `analyze 2001:db8::${last}/${bits + 96}`,
  ]),
  restrictions: linesOf([bit, bit], (all, own) => [
    '[Default]',
    `Score=${all}`,
    '[ann@example.org]',
    `URLCheck=${own}`,
  ]),
  score: linesOf([fc.integer({ min: -500, max: 500 })], (points) => [`SpamScore=${points}`]),
  server: linesOf([textOf('aZ #;="'), host, port], (banner, server, number) => [
    `SMTPTag="${banner}"`,
    `LearnHost=${server}`,
    `LearnPort=${number}`,
  ]),
  localhostfile: linesOf([fc.nat(255)], (last) => [`198.51.100.${last}`, 'MX.example.org']),
})
