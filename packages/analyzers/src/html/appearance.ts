import namedColours from '../data/colours.json' with { type: 'json' }
import type { Tag } from './tokens.ts'

/** How text looks inside an element, as far as inline styles and simple class rules say. */
export interface Appearance {
  /** Nothing inside can become visible again. */
  isRemoved: boolean
  fontPixels: number
  /** 0xRRGGBB. */
  colour: number | undefined
  /** Undefined over an image, or where a style sheet may have set it. */
  background: number | undefined
}

export const PAGE: Appearance = { isRemoved: false, fontPixels: 16, colour: undefined, background: 0xffffff }

const NAMED_COLOURS = new Map(Object.entries(namedColours))
const FONT_SIZE_PIXELS = [10, 10, 13, 16, 18, 24, 32, 48]
const HEADING_PIXELS = new Map([
  ['h1', 32],
  ['h2', 24],
])
const PIXELS_IN_UNIT = new Map([
  ['pt', 4 / 3],
  ['rem', 16],
  ['mm', 3.8],
  ['cm', 38],
  ['in', 96],
])
const NEVER_SHOWN = new Set(['title', 'template', 'noscript'])
const HIDING_STYLE =
  /display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)|opacity\s*[:(]\s*0(?:\.0\d*)?\s*(?:[;!)]|$)|(?:(?:text-indent|left|top|right)\s*:|translate[xy]?\()\s*-\d{4}|scale[xy]?\(0\)|clip\s*:\s*rect\(\s*[01]\D|clip-path\s*:\s*(?:inset\((?:50|100)%|circle\(0)/
const CLIPPED = /(?<![\w-])(?:max-)?(?:height|width)\s*:\s*[01](?:px)?\s*(?:[;!]|$)/

function parseColour(text: string): number | undefined {
  const value = text.trim().toLowerCase()
  const digits = /^#?([0-9a-f]{6}|[0-9a-f]{3})\b/.exec(NAMED_COLOURS.get(value) ?? value)?.[1]
  if (digits) return Number.parseInt(digits.length === 3 ? digits.replace(/./g, '$&$&') : digits, 16)
  const rgb = /^rgba?\(\s*(\d+)[ ,]+(\d+)[ ,]+(\d+)/.exec(value)
  return rgb ? (Number(rgb[1]) << 16) | (Number(rgb[2]) << 8) | Number(rgb[3]) : undefined
}

export function channels(colour: number): [number, number, number] {
  return [colour >> 16, (colour >> 8) & 255, colour & 255]
}

/** What one `style` attribute says. */
interface Style {
  isHiding: boolean
  fontPixels: ((inherited: number) => number) | undefined
  colour: { value: number | undefined } | 'transparent' | undefined
  background: { value: number | undefined } | undefined
}

/** What a document has taught so far: its hiding classes, and the styles read, which it repeats by the hundred. */
export interface Styling {
  hiddenClasses: Set<string>
  styles: Map<string, Style>
}

const MOST_STYLES = 2000

function fontPixelsIn(style: string): Style['fontPixels'] {
  const size = /font(?:-size)?\s*:\s*(?:[a-z]+ ){0,3}([\d.]+)([a-z%]*)/.exec(style)
  if (!size) return style.includes('font-size') ? () => PAGE.fontPixels : undefined
  const amount = Number(size[1])
  const unit = size[2] ?? ''
  if (unit === '%') return (inherited) => (amount * inherited) / 100
  if (unit === 'em') return (inherited) => amount * inherited
  return unit === '' && amount >= 100 ? undefined : () => amount * (PIXELS_IN_UNIT.get(unit) ?? 1)
}

function readStyle(style: string): Style {
  const colour = /(?<![\w-])color\s*:([^;!]*)/.exec(style)?.[1]
  const background = /background(?:-color|-image)?\s*:([^;!]*)/.exec(style)?.[1]
  const ownColour = colour ? { value: parseColour(colour) } : undefined
  return {
    isHiding: HIDING_STYLE.test(style) || (/overflow\s*:\s*hidden/.test(style) && CLIPPED.test(style)),
    fontPixels: fontPixelsIn(style),
    colour: colour?.trim() === 'transparent' ? 'transparent' : ownColour,
    background:
      background && !/transparent|none/.test(background) ? { value: parseColour(background) } : undefined,
  }
}

function applyStyle(look: Appearance, text: string, styles: Styling['styles']): void {
  let style = styles.get(text)
  if (!style) {
    style = readStyle(text.toLowerCase())
    if (styles.size < MOST_STYLES) styles.set(text, style)
  }
  look.isRemoved ||= style.isHiding
  if (style.fontPixels) look.fontPixels = style.fontPixels(look.fontPixels)
  if (style.colour) look.colour = style.colour === 'transparent' ? look.background : style.colour.value
  if (style.background) look.background = style.background.value
}

function fontTagPixels(size: string): number {
  const step = /^\s*[+-]/.test(size) ? 3 + Number.parseInt(size, 10) : Number.parseInt(size, 10)
  return FONT_SIZE_PIXELS[Math.max(0, Math.min(7, step))] ?? PAGE.fontPixels
}

export function appearanceOf(tag: Tag, parent: Appearance, { hiddenClasses, styles }: Styling): Appearance {
  const look: Appearance = {
    isRemoved: parent.isRemoved || NEVER_SHOWN.has(tag.name),
    fontPixels: HEADING_PIXELS.get(tag.name) ?? parent.fontPixels,
    colour: tag.name === 'a' ? undefined : parent.colour,
    background: parent.background,
  }
  let style = ''
  for (const { name, value } of tag.attributes) {
    if (name === 'style') style = value
    else if (name === 'hidden') look.isRemoved = true
    else if (name === 'color' || name === 'text') look.colour = parseColour(value)
    else if (name === 'bgcolor') look.background = parseColour(value)
    else if (name === 'background') look.background = undefined
    else if (name === 'size' && tag.name === 'font') look.fontPixels = fontTagPixels(value)
    else if (name === 'class') {
      look.background = undefined
      look.fontPixels = Math.max(look.fontPixels, 8)
      look.isRemoved ||=
        hiddenClasses.size > 0 && value.split(/\s+/).some((entry) => hiddenClasses.has(entry))
    }
  }
  if (style) applyStyle(look, style.slice(0, 2000), styles)
  return look
}

export function isInvisible({ isRemoved, fontPixels, colour, background }: Appearance): boolean {
  if (isRemoved || fontPixels < 3) return true
  if (colour === undefined || background === undefined) return false
  const back = channels(background)
  return channels(colour).every((value, index) => Math.abs(value - (back[index] ?? 0)) < 12)
}

/** Classes that a style sheet hides outright. Rules after a media query only adapt the layout. */
export function hiddenClassesIn(styleSheet: string): string[] {
  const unconditional = styleSheet.split('@media', 1)[0] ?? ''
  return unconditional.split('}').flatMap((rule) => {
    const [selector = '', body = ''] = rule.split('{')
    const name = /^\.([\w-]+)$/.exec(selector.trim())?.[1]
    return name && HIDING_STYLE.test(body.toLowerCase()) ? [name] : []
  })
}
