import { decodedBody, findField, LONGEST_TEXT, type Message } from '@postern/analyzers'
import sanitize from 'sanitize-html'

const MOST_IMAGE_BYTES = 5_000_000
const RASTER = /^image\/(png|jpeg|gif|webp)$/
const LAYOUT = [
  'style',
  'align',
  'valign',
  'width',
  'height',
  'bgcolor',
  'color',
  'face',
  'size',
  'border',
  'cellpadding',
  'cellspacing',
  'colspan',
  'rowspan',
  'dir',
  'title',
]
/** Plain values and colour functions: nothing that can name an address, however it is spelled. */
const PLAIN_STYLE = /^(?:[\w\s#%.,:'"!/+-]|(?:rgb|hsl)a?\([\d\s.,%/]*\))*$/i

const STYLE = `body{margin:16px;background:#fff;color:#111;font:15px/1.5 system-ui,sans-serif;overflow-wrap:anywhere}
img{max-width:100%;height:auto}
a[title]{color:#1a3fb0;text-decoration:underline;cursor:help}
a[data-host]::after{content:" [" attr(data-host) "]";font:600 12px system-ui;color:#8a3b00;background:#fff4e6}`

function imageFinder(message: Message): (source: string) => string | undefined {
  let room = MOST_IMAGE_BYTES
  return (source) => {
    if (/^data:image\/(png|jpeg|gif|webp);base64,/.test(source)) return source
    const id = /^cid:(.+)/i.exec(source)?.[1]
    const part =
      id &&
      message.structure.parts.find((each) => findField(each.headers, 'content-id')?.raw.trim() === `<${id}>`)
    if (!part || !RASTER.test(part.type) || room < 0) return undefined
    const bytes = decodedBody(part)
    room -= bytes.length
    return room < 0 ? undefined : `data:${part.type};base64,${bytes.toString('base64')}`
  }
}

function transformer(message: Message): sanitize.Transformer {
  const imageAt = imageFinder(message)
  return (tagName, { href, src = '', 'data-host': _, ...attribs }) => {
    attribs.style = (attribs.style ?? '')
      .split(';')
      .filter((rule) => rule.length < 500 && PLAIN_STYLE.test(rule))
      .join(';')
    if (tagName === 'body') return { tagName: 'div', attribs }
    if (tagName === 'a' && href) {
      const url = URL.parse(href)
      return {
        tagName,
        attribs: { ...attribs, title: url?.href ?? href, 'data-host': url?.host || url?.protocol || '?' },
      }
    }
    if (tagName !== 'img') return { tagName, attribs }
    const image = imageAt(src)
    return image
      ? { tagName, attribs: { ...attribs, src: image } }
      : { tagName: 'span', attribs: {}, text: `[${attribs.alt || 'image'}]` }
  }
}

/** The message's HTML with nothing left that runs, loads or can be followed. A link shows where it would lead. */
export function previewOf(message: Message): string {
  const options: sanitize.IOptions = {
    allowedTags: [...sanitize.defaults.allowedTags, 'img', 'font', 'center', 'big', 'strike', 'del', 'ins'],
    allowedAttributes: { '*': LAYOUT, a: ['data-host'], img: ['src', 'alt'] },
    allowedSchemes: ['data'],
    nonTextTags: ['style', 'script', 'textarea', 'option', 'title', 'noscript', 'xmp', 'svg', 'math'],
    parseStyleAttributes: false,
    transformTags: { '*': transformer(message) },
  }
  const parts = message.documents.map((document) =>
    sanitize(document.source.slice(0, 4 * LONGEST_TEXT), options),
  )
  return `<!doctype html><html><meta charset="utf-8"><title>Preview</title><style>${STYLE}</style>${parts.join('<hr>')}</html>`
}
