import { domainToUnicode } from 'node:url'
import { foldLetters } from '../text/fold.ts'
import { differsByOneEdit } from '../text/randomness.ts'
import { organisationOf } from './addresses.ts'

const SHAPES: Record<string, string> = { 1: 'i', l: 'i', 0: 'o', 3: 'e', 5: 's', rn: 'm', vv: 'w' }

/** `paypal` for `mail.paypal.co.uk`. */
export function nameOfDomain(domain: string): string {
  const site = organisationOf(domain)
  const dot = site.indexOf('.')
  return dot === -1 ? site : site.slice(0, dot)
}

/** What a name looks like at a glance. */
export function shapeOf(name: string): string {
  const letters = foldLetters(name.startsWith('xn--') ? domainToUnicode(name) : name)
  return letters.replace(/[1l035]|rn|vv/g, (part) => SHAPES[part] ?? part)
}

/** Short names are one edit from many honest ones, so only their exact shape counts. */
export function imitates(
  name: string,
  genuine: string,
  haveOneShape = shapeOf(name) === shapeOf(genuine),
): boolean {
  if (name === genuine) return false
  return haveOneShape || (genuine.length >= 7 && differsByOneEdit(name, genuine))
}

/** A host with letters of two scripts in one label, or with nothing but Latin look-alikes. */
export function isHomograph(host: string): boolean {
  if (!host.includes('xn--')) return false
  const labels = host
    .split('.')
    .filter((label) => label.startsWith('xn--'))
    .map((label) => domainToUnicode(label))
  const hasLatinEnding = !host.split('.').at(-1)?.startsWith('xn--')
  return labels.some(
    (label) =>
      /[\p{sc=Cyrillic}\p{sc=Greek}]/u.test(label) &&
      (/[a-z]/.test(label) || (hasLatinEnding && /^[a-z\d-]+$/.test(foldLetters(label)))),
  )
}
