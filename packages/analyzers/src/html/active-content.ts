import type { Cut } from '../edits/edit.ts'
import type { Element, HtmlDocument } from './document.ts'
import { type Attribute, attributeOf } from './tokens.ts'

const FRAMES_AND_FORMS = new Set(['iframe', 'frame', 'frameset', 'object', 'embed', 'applet', 'form'])
const DATA_SCRIPT = /^\s*application\/(ld\+)?json\s*(;|$)/i
const SCRIPT_URL = /^(javascript|vbscript|livescript|data:(text\/html|application\/xhtml))/i
const STYLE_SCRIPT = /expression\s*\(|javascript:|-moz-binding/i
/** Inside SVG and MathML a browser reads as markup what is otherwise raw text, so markup must not hide there. */
const HIDDEN_MARKUP = /<(script|iframe|object|embed)\b|<[a-z][^<]{0,2000}[\s/"']on[a-z]{3,30}\s*=/i
const CLOSES_RAW_TEXT = /<\/(noscript|style|title|textarea|xmp|noembed|noframes)/i

/** A comment takes an element's place, so that the text around it cannot join into a new tag. */
export function cutElement({ start, end, contentEnd }: Element): Cut {
  return { start, end: contentEnd ?? end, text: '<!---->' }
}

export function cutAttribute({ start, end }: Attribute): Cut {
  return { start, end, text: ' ' }
}

function runsScript({ name, value }: Attribute): boolean {
  if (/^on[a-z]{3,}$/.test(name) || name === 'srcdoc' || CLOSES_RAW_TEXT.test(value)) return true
  if (name === 'style') return STYLE_SCRIPT.test(value.replace(/\\|\/\*[^*]{0,100}\*\//g, ''))
  // Browsers skip blanks and control characters in a URL's scheme.
  return (
    /href$|src$|action$|^(data|background|to|from|values)$/.test(name) &&
    SCRIPT_URL.test(value.replace(/[\s\p{Cc}]/gu, ''))
  )
}

function isScriptElement(element: Element, source: string): boolean {
  if (element.name === 'meta') return attributeOf(element, 'http-equiv')?.trim().toLowerCase() === 'refresh'
  if (element.name === 'script' && !DATA_SCRIPT.test(attributeOf(element, 'type') ?? '')) return true
  const content = source.slice(element.end, element.contentEnd ?? element.end)
  return HIDDEN_MARKUP.test(content) || (element.name === 'style' && STYLE_SCRIPT.test(content))
}

function cutsIn(
  elements: readonly Element[],
  isWhole: (element: Element) => boolean,
  isActive: (attribute: Attribute) => boolean,
): Cut[] {
  const cuts: Cut[] = []
  for (const element of elements) {
    if (isWhole(element)) cuts.push(cutElement(element))
    else
      for (const attribute of element.attributes) if (isActive(attribute)) cuts.push(cutAttribute(attribute))
  }
  return cuts
}

export function scriptIn({ elements, source }: HtmlDocument): Cut[] {
  return cutsIn(elements, (element) => isScriptElement(element, source), runsScript)
}

export function framesAndFormsIn({ elements }: HtmlDocument): Cut[] {
  return cutsIn(
    elements,
    ({ name }) => FRAMES_AND_FORMS.has(name),
    ({ name }) => name === 'formaction',
  )
}
