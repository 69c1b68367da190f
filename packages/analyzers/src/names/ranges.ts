import ipaddr from 'ipaddr.js'

export type Ip = ipaddr.IPv4 | ipaddr.IPv6

/** Reads the usual forms only: `10.1` and `0x7f000001` are more often slips than addresses. */
export function parseIp(text: string): Ip | undefined {
  // The library finds out by throwing, which is slow, and most of what is asked here is a host's name.
  if (!/^[\d.]+$|:/.test(text)) return undefined
  const isIpv4 = !text.includes(':') && ipaddr.IPv4.isValidFourPartDecimal(text)
  return isIpv4 || ipaddr.IPv6.isValid(text) ? ipaddr.process(text) : undefined
}

function networkOf(ip: Ip, bits: number): string {
  const bytes = ip
    .toByteArray()
    .map((byte, index) => byte & (0xff00 >> Math.max(0, Math.min(8, bits - 8 * index))))
  return `${ipaddr.fromByteArray(bytes).toString()}/${bits}`
}

/** Normalises an address, `address/bits` or `address/mask` to `network/bits`. */
export function parseRange(text: string): string {
  const [address = '', size, ...extra] = text.split('/')
  const ip = parseIp(address)
  if (!ip || extra.length > 0) throw new Error(`"${text}" is not an IP address or range`)
  const width = ip.kind() === 'ipv4' ? 32 : 128
  if (size === undefined) return networkOf(ip, width)
  const mask = parseIp(size)
  const maskBits = mask?.kind() === ip.kind() ? mask.prefixLengthFromSubnetMask() : null
  const bits = /^\d{1,3}$/.test(size) ? Number(size) : maskBits
  if (bits === null || bits > width)
    throw new Error(`"${size}" is not a mask or a prefix length for ${address}`)
  return networkOf(ip, bits)
}

/** Compiles normalised ranges into a function from an address to those that hold it, narrowest first. */
export function compileRanges(ranges: readonly string[]): (address: string) => string[] {
  const known = new Set(ranges)
  const sizes = [...new Set(ranges.map((range) => Number(range.split('/')[1])))].sort((a, b) => b - a)
  return (address) => {
    const ip = sizes.length > 0 ? parseIp(address) : undefined
    return ip ? sizes.map((bits) => networkOf(ip, bits)).filter((range) => known.has(range)) : []
  }
}

export function isLoopback(address: string): boolean {
  return parseIp(address)?.range() === 'loopback'
}

const matchInternal = compileRanges([
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '224.0.0.0/3',
  '::/127',
  'fc00::/6',
])

/** It means something only inside one network, so no public list can know it. */
export function isInternal(address: string): boolean {
  return matchInternal(address).length > 0
}
