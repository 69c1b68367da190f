import { decodedBody, type Message, type Part } from '@postern/analyzers'

function contentOf(message: Message, part: Part): string {
  if (part.children.length > 0) return ''
  const text = message.bodies.find((body) => body.part === part)?.source
  return text ?? `[${part.type}, ${decodedBody(part).length} bytes, not shown]`
}

/** Every part's headers and text with their encodings undone. Files are named, and not opened. */
export function decodedSource(message: Message): string {
  const sections = message.structure.parts.map((part) => {
    const headers = part.headers.fields.map((field) => {
      const name = field.name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())
      return `${name}: ${message.decode(field).trim()}`
    })
    return [
      ...(part.parent ? [`──── Part ${part.index} ────`] : []),
      ...headers,
      '',
      contentOf(message, part),
    ].join('\n')
  })
  return sections.join('\n')
}
