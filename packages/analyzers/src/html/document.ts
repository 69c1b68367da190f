import {
  type Appearance,
  appearanceOf,
  channels,
  hiddenClassesIn,
  isInvisible,
  PAGE,
  type Styling,
} from './appearance.ts'
import { htmlAllowance, isSpent } from './limits.ts'
import { attributeOf, type Tag, walkHtml } from './tokens.ts'

export interface Anchor {
  href: string
  /** What the reader sees of it. */
  text: string
  hasImage: boolean
}

/** A tag that can load, run or lead to something, kept with its offsets so that it can be cut out. */
export interface Element extends Tag {
  /** Just after the closing tag, for elements whose content is not markup. */
  contentEnd: number | undefined
  isHidden: boolean
}

export interface HtmlDocument {
  source: string
  visibleText: string
  hiddenText: string
  anchors: Anchor[]
  elements: Element[]
  /** How often a comment, a tag or hidden text stands inside a word. */
  brokenWords: number
  /** Letters and digits written as entities, which only serves to hide them. */
  encodedLetters: number
  largeLetters: number
  loudLetters: number
  /** Past `LONGEST_TEXT`, text is left out. Past `DEEPEST_HTML`, styles are not followed. Elements are still found. */
  isTextCut: boolean
  isTooDeep: boolean
  /** It passes `HTML_LIMITS`, and the rest of it was not read at all. */
  isUnread: boolean
}

const words = (list: string): Set<string> => new Set(list.split(' '))
const VOID = words('area base br col embed frame hr img input link meta param source track wbr')
const BLOCK = words(
  'address article blockquote br center dd div dt footer form h1 h2 h3 h4 h5 h6 header hr li ol option p pre section table td th title tr ul',
)
const RAW_TEXT = words('script style title textarea xmp iframe noembed noframes plaintext')
const SELF_ENDING = words('p li td th tr option dd dt a')
const NOTABLE = words(
  'a area img link meta base form input button select frame frameset object embed applet svg math set animate image audio video source bgsound',
)
const LOADING_OR_RUNNING =
  /^(?:on|src$|href$|background$|action$|formaction$|poster$|xlink:href$|srcset$|srcdoc$)/
export const DEEPEST_HTML = 256
/** Points come from this much text. The safety checks read everything. */
export const LONGEST_TEXT = 500_000
const LARGE_FONT_PIXELS = 24

function isNotable(tag: Tag): boolean {
  if (NOTABLE.has(tag.name) || RAW_TEXT.has(tag.name)) return true
  return tag.attributes.some(
    ({ name, value }) =>
      LOADING_OR_RUNNING.test(name) || value.includes('</') || (name === 'style' && /[(\\]/.test(value)),
  )
}

const isSmallLetter = (code: number): boolean => code >= 0x61 && code <= 0x7a

function isLoud(colour: number | undefined): boolean {
  if (colour === undefined) return false
  const [red, green, blue] = channels(colour)
  return Math.max(red, green) > 220 && Math.min(red, green, blue) < 40
}

/** Reads HTML as its reader sees it, in one pass that every analyzer shares. */
export function readHtml(source: string, left = htmlAllowance()): HtmlDocument {
  const document: HtmlDocument = {
    source,
    visibleText: '',
    hiddenText: '',
    anchors: [],
    elements: [],
    brokenWords: 0,
    encodedLetters: 0,
    largeLetters: 0,
    loudLetters: 0,
    isTextCut: false,
    isTooDeep: false,
    isUnread: false,
  }
  // The open elements: their names, and how each looks.
  const open: string[] = []
  const looks: Appearance[] = []
  const styling: Styling = { hiddenClasses: new Set(), styles: new Map() }
  let anchor: Anchor | undefined
  let rawElement: Element | undefined
  let endsInLetter = false
  let wasInterrupted = false
  const currentLook = (): Appearance => (open.length > 0 && looks[open.length - 1]) || PAGE

  function separate(name: string): void {
    wasInterrupted = true
    if (!BLOCK.has(name) || document.visibleText.length > LONGEST_TEXT) return
    if (currentLook().isRemoved) {
      document.hiddenText += ' '
      return
    }
    document.visibleText += name === 'td' || name === 'th' ? ' ' : '\n'
    endsInLetter = false
  }

  function addVisible(text: string, look: Appearance): void {
    if (endsInLetter && wasInterrupted && isSmallLetter(text.charCodeAt(0))) document.brokenWords++
    endsInLetter = isSmallLetter(text.charCodeAt(text.length - 1) | 0x20)
    wasInterrupted = false
    // Most pieces are the indentation between two tags.
    const shown = /[^ \t\r\n]|^$/.test(text) ? text.replace(/[ \t\r\n]{2,}|[\t\r\n]/g, ' ') : ' '
    document.visibleText += shown
    if (anchor && anchor.text.length < 500) anchor.text += shown
    if (look.fontPixels >= LARGE_FONT_PIXELS) document.largeLetters += shown.trim().length
    if (isLoud(look.colour)) document.loudLetters += shown.trim().length
  }

  walkHtml(source, left, {
    open(tag) {
      if (SELF_ENDING.has(tag.name) && open.at(-1) === tag.name) open.pop()
      const look = appearanceOf(tag, currentLook(), styling)
      if (!VOID.has(tag.name)) {
        looks[open.length] = look
        if (open.length < DEEPEST_HTML) open.push(tag.name)
        else document.isTooDeep = true
      }
      separate(tag.name)
      if (!isNotable(tag)) return
      const element: Element = {
        name: tag.name,
        attributes: tag.attributes,
        start: tag.start,
        end: tag.end,
        isHidden: look.isRemoved,
        contentEnd: undefined,
      }
      document.elements.push(element)
      left.elements--
      if (RAW_TEXT.has(tag.name)) {
        rawElement = element
        element.contentEnd = source.length
      }
      if (tag.name === 'img' && anchor) anchor.hasImage = true
      const href = tag.name === 'a' || tag.name === 'area' ? attributeOf(tag, 'href') : undefined
      if (href === undefined) return
      document.anchors.push({ href: href.trim(), text: '', hasImage: tag.name === 'area' })
      anchor = tag.name === 'a' ? document.anchors.at(-1) : undefined
    },
    close(name, start, end) {
      if (rawElement?.name === name) {
        rawElement.contentEnd = end
        const styleSheet = name === 'style' ? source.slice(rawElement.end, start) : ''
        for (const hidden of hiddenClassesIn(styleSheet)) styling.hiddenClasses.add(hidden)
        rawElement = undefined
      }
      if (name === 'a') anchor = undefined
      separate(name)
      const depth = open.lastIndexOf(name)
      while (depth !== -1 && open.length > depth) open.pop()
    },
    text(text, isEntity) {
      if (
        rawElement &&
        rawElement.name !== 'textarea' &&
        rawElement.name !== 'xmp' &&
        rawElement.name !== 'plaintext'
      )
        return
      document.isTextCut ||= document.visibleText.length > LONGEST_TEXT
      if (document.isTextCut) return
      if (isEntity && /[a-z0-9]/i.test(text)) document.encodedLetters++
      const look = currentLook()
      const bounded = text.slice(0, LONGEST_TEXT)
      if (isInvisible(look) && (look.isRemoved || bounded.trim())) {
        // It has room of its own, or it could crowd out what the reader sees.
        if (document.hiddenText.length < LONGEST_TEXT) document.hiddenText += bounded
        return
      }
      addVisible(bounded, look)
      document.isTextCut = bounded.length < text.length
    },
    comment() {
      wasInterrupted = true
    },
  })
  document.isUnread = isSpent(left)
  document.isTextCut ||= document.isUnread
  document.visibleText = document.visibleText
    .replace(/ {2,}/g, ' ')
    .replace(/ \n ?|\n /g, '\n')
    .replace(/\n{3,}/g, '\n\n')
    .trim()
  document.hiddenText = document.hiddenText.replace(/\s+/g, ' ').trim()
  return document
}
