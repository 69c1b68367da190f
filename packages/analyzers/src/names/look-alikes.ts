import { domainToUnicode } from 'node:url'
import { foldLetters } from '../text/fold.ts'
import { differsByOneEdit } from '../text/randomness.ts'
import { organisationOf } from './addresses.ts'

/** `paypal` for `mail.paypal.co.uk`. */
export function nameOfDomain(domain: string): string {
  return organisationOf(domain).split('.')[0] ?? ''
}

/** What a name looks like at a glance. */
export function shapeOf(name: string): string {
  const letters = foldLetters(name.startsWith('xn--') ? domainToUnicode(name) : name)
  return letters
    .replace(/[1l]/g, 'i')
    .replaceAll('0', 'o')
    .replaceAll('3', 'e')
    .replaceAll('5', 's')
    .replaceAll('rn', 'm')
    .replaceAll('vv', 'w')
}

/** Short names are one edit from many honest ones, so only their exact shape counts. */
export function imitates(name: string, genuine: string): boolean {
  if (name === genuine) return false
  return shapeOf(name) === shapeOf(genuine) || (genuine.length >= 7 && differsByOneEdit(name, genuine))
}

/** A host with letters of two scripts in one label, or with nothing but Latin look-alikes. */
export function isHomograph(host: string): boolean {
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
