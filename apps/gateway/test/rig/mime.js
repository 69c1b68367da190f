import { zipSync } from 'fflate'
import { letter } from './smtp-client.js'

export const PROGRAM = Buffer.concat([Buffer.from('MZ\x90\0', 'latin1'), Buffer.alloc(200)])

export const html = (body, headers) => ({
  body,
  headers: { 'Content-Type': 'text/html; charset=utf-8', ...headers },
})

export function filePart(name, bytes = 'some content', type = 'application/octet-stream') {
  const parameter = name.includes('=') ? name : `filename="${name}"`
  const encoded = Buffer.from(bytes).toString('base64').replace(/.{76}/g, '$&\r\n')
  return `Content-Type: ${type}\r\nContent-Disposition: attachment; ${parameter}\r\nContent-Transfer-Encoding: base64\r\n\r\n${encoded}`
}

export function multipart(parts, { type = 'mixed', boundary = 'edge', headers, ...content } = {}) {
  const body = `${parts.map((part) => `--${boundary}\r\n${part}\r\n`).join('')}--${boundary}--`
  return letter({
    ...content,
    body,
    headers: { 'MIME-Version': '1.0', 'Content-Type': `multipart/${type}; boundary=${boundary}`, ...headers },
  })
}

export const TEXT_PART = 'Content-Type: text/plain\r\n\r\nThe notes from this morning are below.  '

export const withFile = (...file) => ({ raw: multipart([TEXT_PART, filePart(...file)]) })

export function zip(files, options) {
  return Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, bytes]) => [name, new Uint8Array(Buffer.from(bytes))]),
      ),
      options,
    ),
  )
}

/** Only the flag: nothing reads an encrypted entry's bytes. */
export function markEncrypted(archive) {
  archive[archive.indexOf('PK\x01\x02') + 8] |= 1
  return archive
}

export function tnef(shortName, bytes, longName) {
  const number = (value) => Buffer.from(Uint32Array.of(value).buffer)
  const attribute = (id, value) =>
    Buffer.concat([Buffer.of(2), number(id), number(value.length), value, Buffer.alloc(2)])
  const long = Buffer.from(`${longName ?? shortName}\0`, 'utf16le')
  return Buffer.concat([
    Buffer.from('789f3e220100', 'hex'),
    attribute(0x69002, Buffer.alloc(14)),
    attribute(0x18010, Buffer.from(`${shortName}\0`)),
    attribute(0x6800f, Buffer.from(bytes)),
    attribute(0x69005, Buffer.concat([number(1), number(0x3707001f), number(1), number(long.length), long])),
  ])
}
