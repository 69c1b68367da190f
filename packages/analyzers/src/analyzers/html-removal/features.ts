import type { Cut } from '../../edits/edit.ts'
import { cutAttribute, cutElement, framesAndFormsIn, scriptIn } from '../../html/active-content.ts'
import type { Element, HtmlDocument } from '../../html/document.ts'
import { attributeOf } from '../../html/tokens.ts'
import { toLink } from '../../message/links.ts'
import { claimedSite, hasUserInfo } from '../links/tricks.ts'

const REMOTE = /^\s*(https?:|ftp:|\/\/)/i
const REMOTE_IN_STYLE = /url\(\s{0,9}["']?\s{0,9}(https?:|\/\/)|@import/i
const LOADING = ['src', 'srcset', 'background', 'poster', 'data']

const isImage = (element: Element): boolean => element.name === 'img' || element.name === 'image'
const isExternalImage = (element: Element): boolean =>
  isImage(element) && ['src', 'srcset'].some((name) => REMOTE.test(attributeOf(element, name) ?? ''))

/** A remote image too small to see, or one whose address names the reader. */
function isWebBug(element: Element): boolean {
  const isTiny = ['width', 'height'].every((name) => /^[012](px)?$/.test(attributeOf(element, name) ?? ''))
  const isStyledTiny = /(?<![\w-])(width|height)\s*:\s*[01]px/.test(attributeOf(element, 'style') ?? '')
  return (
    isExternalImage(element) &&
    (isTiny ||
      isStyledTiny ||
      element.isHidden ||
      /[?&=/][\w.+-]{1,64}(@|%40)[a-z][\w-]*\./i.test(attributeOf(element, 'src') ?? ''))
  )
}

function cutLinks({ elements }: HtmlDocument, shouldGo: (href: string) => boolean): Cut[] {
  const anchors = elements.filter((element) => element.name === 'a' || element.name === 'area')
  return anchors.flatMap((element) =>
    element.attributes
      .filter(({ name, value }) => name === 'href' && shouldGo(value.trim()))
      .map(cutAttribute),
  )
}

function fakeLinksIn(document: HtmlDocument): Cut[] {
  const suspects = document.anchors.filter(
    ({ href, text }) => href.includes('@') || /^\s*(http|www\.)/i.test(text),
  )
  const fakes = suspects.filter(({ href, text }) => {
    const link = toLink(href, text.trim())
    return link && (hasUserInfo(link) || claimedSite(link))
  })
  const hrefs = new Set(fakes.map((anchor) => anchor.href))
  return cutLinks(document, (href) => hrefs.has(href))
}

function externalReferencesIn({ elements, source }: HtmlDocument): Cut[] {
  return elements.flatMap((element) => {
    const isRemoteSheet =
      element.name === 'style' && REMOTE_IN_STYLE.test(source.slice(element.end, element.contentEnd))
    if (
      isRemoteSheet ||
      (/^(link|base)$/.test(element.name) && REMOTE.test(attributeOf(element, 'href') ?? ''))
    )
      return cutElement(element)
    const loading = element.attributes.filter(({ name, value }) =>
      name === 'style'
        ? REMOTE_IN_STYLE.test(value)
        : !isImage(element) && LOADING.includes(name) && REMOTE.test(value),
    )
    return loading.map(cutAttribute)
  })
}

const cutWhere =
  (test: (element: Element) => boolean) =>
  (document: HtmlDocument): Cut[] =>
    document.elements.filter(test).map(cutElement)

/** What can be cut out of HTML: its finding code, the setting that removes it, and how it is found. */
export const FEATURES = [
  { code: 'script', setting: 'script', what: 'script', isActive: true, find: scriptIn },
  {
    code: 'frames-and-forms',
    setting: 'framesAndForms',
    what: 'frames or forms',
    isActive: true,
    find: framesAndFormsIn,
  },
  {
    code: 'links',
    setting: 'links',
    what: 'links',
    isActive: false,
    find: (document: HtmlDocument) => cutLinks(document, (href) => !href.startsWith('#')),
  },
  {
    code: 'fake-links',
    setting: 'fakeLinks',
    what: 'links that name another site',
    isActive: false,
    find: fakeLinksIn,
  },
  {
    code: 'external-images',
    setting: 'externalImages',
    what: 'images from the web',
    isActive: false,
    find: cutWhere(isExternalImage),
  },
  {
    code: 'embedded-images',
    setting: 'embeddedImages',
    what: 'embedded images',
    isActive: false,
    find: cutWhere(
      (element) => isImage(element) && /^\s*(cid|data):/i.test(attributeOf(element, 'src') ?? ''),
    ),
  },
  {
    code: 'external-references',
    setting: 'externalReferences',
    what: 'styles or media from the web',
    isActive: false,
    find: externalReferencesIn,
  },
  {
    code: 'web-bugs',
    setting: 'webBugs',
    what: 'images that report your reading',
    isActive: false,
    find: cutWhere(isWebBug),
  },
] as const

export type Feature = (typeof FEATURES)[number]
