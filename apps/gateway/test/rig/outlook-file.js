import { burn } from '@kenjiuno/msgreader/lib/Burner.js'

const TAGS = { subject: '0037', senderName: '0C1A', senderEmail: '0C1F', body: '1000', headers: '007D' }
const [STREAM, ROOT] = [2, 5]

/** A small Outlook .msg: a compound file with a stream for each text property (MS-OXMSG, 2.1.3). */
export function outlookFile(properties) {
  const streams = Object.entries(properties).map(([name, text]) => {
    const bytes = new Uint8Array(Buffer.from(text, 'utf16le'))
    return {
      name: `__substg1.0_${TAGS[name]}001F`,
      type: STREAM,
      length: bytes.length,
      binaryProvider: () => bytes,
    }
  })
  const root = { name: 'Root Entry', type: ROOT, length: 0, children: streams.map((_, index) => index + 1) }
  return Buffer.from(burn([root, ...streams]))
}
