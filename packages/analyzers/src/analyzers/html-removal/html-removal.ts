import { z } from 'zod'
import { defineAnalyzer, type Raised } from '../../contract/analyzer.ts'
import { setting } from '../../contract/settings.ts'
import { applyCuts, type Edit } from '../../edits/edit.ts'
import { editablePart, isSealed } from '../../edits/patch.ts'
import { readHtml } from '../../html/document.ts'
import { TOO_MUCH_HTML } from '../../html/limits.ts'
import type { Body, Message } from '../../message/message.ts'
import { FEATURES, type Feature } from './features.ts'

const RECEIPT_HEADERS = [
  'disposition-notification-to',
  'return-receipt-to',
  'x-confirm-reading-to',
  'read-receipt-to',
]
const ATTACHED_NOTE =
  'Postern removed an attached message that had active content. The original is in your Mail Jail.\n'

const removal = (what: string, isOn = false): z.ZodDefault<z.ZodBoolean> =>
  setting(
    z.boolean().default(isOn),
    `Remove ${what}`,
    'The original stays in the jail. Points are set apart from this.',
  )
const quiet = (help: string): { points: number; help: string; isQuiet: true } => ({
  points: 0,
  help,
  isQuiet: true,
})

const isEditable = (message: Message, { part }: Body): boolean =>
  !isSealed(part) && editablePart(message, part) === part

function judge(
  message: Message,
  { code, what, isActive, find }: Feature,
  shouldRemove: boolean,
): Raised<Feature['code'] | 'held'>[] {
  if (message.documents.length === 0) return []
  const found = message.bodies.flatMap((body) => {
    const cuts = body.html ? find(body.html) : []
    return cuts.length > 0 ? { body, cuts } : []
  })
  if (found.length === 0) return []
  const plain = { code, detail: `It has ${what}.`, isDangerous: isActive }
  if (!shouldRemove) return [plain]
  if (isActive && found.some(({ body }) => isSealed(body.part))) {
    return [
      plain,
      {
        code: 'held',
        ruling: 'hold',
        detail: `It has ${what}, and is signed, so it is held whole and not edited.`,
      },
    ]
  }
  // Cutting changes how the rest is parsed, so the result is read again.
  if (isActive && found.some(({ body, cuts }) => find(readHtml(applyCuts(body.source, cuts))).length > 0)) {
    return [plain, { code: 'held', ruling: 'defeated', detail: `It has ${what} that could not be removed.` }]
  }
  const edits = found.flatMap(({ body, cuts }): Edit[] => {
    if (isEditable(message, body)) return [{ kind: 'cut-html', part: body.part.index, cuts }]
    return isActive
      ? [{ kind: 'replace-part', part: editablePart(message, body.part).index, text: ATTACHED_NOTE }]
      : []
  })
  return [
    edits.length > 0
      ? { ...plain, edits, detail: `It has ${what}, which the delivered copy does not.` }
      : plain,
  ]
}

function judgeFormatting(message: Message, shouldRemove: boolean): Raised<'formatting'>[] {
  const formatted = message.bodies.filter((body) => body.html)
  const edits = formatted
    .filter((body) => shouldRemove && isEditable(message, body))
    .map(({ part, text }): Edit => ({ kind: 'replace-part', part: part.index, text }))
  return formatted.length > 0
    ? [
        {
          code: 'formatting',
          edits,
          detail: edits.length > 0 ? 'Its HTML is delivered as plain text.' : 'It has HTML formatting.',
        },
      ]
    : []
}

function judgeReceipts(message: Message, shouldRemove: boolean): Raised<'read-receipts'>[] {
  const names = RECEIPT_HEADERS.filter((name) => message.header(name) !== undefined)
  const edits = shouldRemove ? names.map((name): Edit => ({ kind: 'remove-header', name })) : []
  return names.length > 0
    ? [
        {
          code: 'read-receipts',
          edits,
          detail: `It asks for a read receipt${shouldRemove ? ', which the delivered copy does not' : ''}.`,
        },
      ]
    : []
}

export const htmlRemoval = defineAnalyzer({
  id: 'htmlremoval',
  title: 'HTML Removal',
  help: 'Gives points for what HTML can do, removes it, or both. By default only active content goes; JSON-LD is data.',
  stage: 'content',
  guardsSafety: true,
  readsPoints: true,
  settings: {
    script: removal('script', true),
    framesAndForms: removal('frames and forms', true),
    formatting: removal('formatting'),
    links: removal('links'),
    fakeLinks: removal('fake links'),
    externalImages: removal('external images'),
    embeddedImages: removal('embedded images'),
    externalReferences: removal('external references'),
    webBugs: removal('web bugs'),
    readReceipts: removal('read receipts'),
  },
  findings: {
    script: { points: 20, help: 'Script elements, event handlers, script links or a refresh.' },
    'frames-and-forms': { points: 15, help: 'Frames, embedded objects or forms.' },
    formatting: quiet('Any HTML.'),
    links: quiet('Links.'),
    'fake-links': quiet('Links whose text names another site.'),
    'external-images': quiet('Images loaded from the web.'),
    'embedded-images': quiet('Images carried in the message and shown in its HTML.'),
    'external-references': quiet('Style sheets, backgrounds or media loaded from the web.'),
    'web-bugs': quiet('Invisible images that report the reading.'),
    'read-receipts': quiet('A request for a read receipt.'),
    held: { points: 1000, help: 'Active content that cannot be removed, or more HTML than can be checked.' },
  },
  analyze({ message, settings }) {
    if (message.documents.some((document) => document.isUnread)) {
      const detail = `It could not be checked in full: ${TOO_MUCH_HTML}.`
      return [{ code: 'held', ruling: 'defeated', isDangerous: true, detail }]
    }
    const matters = (feature: Feature): boolean =>
      feature.isActive || settings[feature.setting] || Boolean(settings.points[feature.code])
    return [
      ...FEATURES.filter(matters).flatMap((feature) => judge(message, feature, settings[feature.setting])),
      ...judgeFormatting(message, settings.formatting),
      ...judgeReceipts(message, settings.readReceipts),
    ]
  },
})
