import { z } from 'zod'
import { defineAnalyzer, quote, type Raised } from '../../contract/analyzer.ts'
import { capSetting, type SettingsOf, setting } from '../../contract/settings.ts'
import fileTypes from '../../data/file-types.json' with { type: 'json' }
import { editablePart, isSealed } from '../../edits/patch.ts'
import { extensionOf, hidesExtension } from '../../files/file-names.ts'
import { type FoundFile, inspectFiles } from '../../files/inspection.ts'
import type { List } from '../../lists/list.ts'
import type { Message } from '../../message/message.ts'
import type { Part } from '../../message/parts.ts'
import { isProvenFriend } from '../friends.ts'
import { effectOf, FILE_ACTIONS, type FileAction, fileTypeList } from './file-type-list.ts'

const actionSetting = (
  action: FileAction,
  what: string,
): z.ZodDefault<z.ZodEnum<{ [Each in FileAction]: Each }>> =>
  setting(
    z.enum(FILE_ACTIONS).default(action),
    what,
    'Keep it, rename it so that it does not open by itself, remove it with a note, or hold the message.',
  )

const SETTINGS = {
  macros: actionSetting('keep', 'Documents with macros'),
  scriptedPages: actionSetting('remove', 'HTML and SVG files with script'),
  encryptedArchives: actionSetting('keep', 'Encrypted archives'),
  damagedArchives: actionSetting('remove', 'Archives that cannot be read'),
  trustProvenFriends: setting(
    z.boolean().default(false),
    'Leave proven friends’ files alone',
    'Only when SPF or DKIM proves the friend. A friend’s computer can still be infected.',
  ),
  cap: capSetting(5000),
}

const FINDINGS = {
  'listed-type': { points: 50, help: 'A file of a listed type; these points apply when its entry has none.' },
  'hidden-extension': {
    points: 100,
    help: 'A program or page whose name or declared type poses as a document.',
  },
  macro: { points: 60, help: 'A document with macros.' },
  'scripted-page': { points: 110, help: 'An HTML or SVG file with script or a password form.' },
  'encrypted-archive': {
    points: 60,
    help: 'A zip file that needs a password, or is packed by a rare method.',
  },
  'damaged-archive': { points: 30, help: 'A zip or TNEF file that cannot be read.' },
  held: {
    points: 1000,
    help: 'A file’s action is to hold, or it cannot be removed without breaking a signature.',
  },
  'too-complex': { points: 1000, help: 'The message passes a limit, so not all of it could be checked.' },
}

interface Concern extends Raised<keyof typeof FINDINGS> {
  fileAction: FileAction
}

const strongest = (a: { fileAction: FileAction }, b: { fileAction: FileAction }): number =>
  FILE_ACTIONS.indexOf(b.fileAction) - FILE_ACTIONS.indexOf(a.fileAction)

function concernsAbout(
  { names, declaredType, sniffed, traits }: FoundFile,
  list: List<readonly string[]>,
  settings: SettingsOf<typeof SETTINGS>,
): Concern[] {
  const name = quote(names[0] ?? 'without a name')
  const extensions = names.map(extensionOf)
  const types = [...extensions, sniffed?.ext]
    .map((extension) => `.${extension}`)
    .concat(declaredType, sniffed?.mime ?? '')
  const listed = list.find(types).map((hit): Concern => {
    const { points, action } = effectOf(hit)
    return {
      code: 'listed-type',
      points,
      fileAction: action,
      detail: `The file ${name} is of the listed type ${hit.key}.`,
    }
  })
  const isDisguised =
    fileTypes.programs.includes(sniffed?.ext ?? '') &&
    extensions.some((extension) => fileTypes.innocent.includes(extension))
  const hasMacro = traits.has('macro') || extensions.some((extension) => fileTypes.macros.includes(extension))
  const others: (Concern | false)[] = [
    (isDisguised || names.some(hidesExtension)) && {
      code: 'hidden-extension',
      fileAction: 'keep',
      detail: `The file ${name} is not what its name suggests.`,
    },
    hasMacro && {
      code: 'macro',
      fileAction: settings.macros,
      isDangerous: true,
      detail: `The document ${name} has macros.`,
    },
    traits.has('script') && {
      code: 'scripted-page',
      fileAction: settings.scriptedPages,
      detail: `The file ${name} is a page with script.`,
    },
    (traits.has('encrypted') || traits.has('opaque')) && {
      code: 'encrypted-archive',
      fileAction: settings.encryptedArchives,
      detail: `The archive ${name} is ${traits.has('encrypted') ? 'encrypted' : 'packed by a rare method'}, so only its file names were checked.`,
    },
    traits.has('damaged') && {
      code: 'damaged-archive',
      fileAction: settings.damagedArchives,
      detail: `The archive ${name} cannot be read, so it was not checked.`,
    },
  ]
  return [...listed.sort(strongest).slice(0, 1), ...others.filter((concern) => concern !== false)]
}

/** The action falls on the whole part: an archive is not repacked. */
function carryOut(
  message: Message,
  found: Part,
  { fileAction, ...concern }: Concern,
): Raised<keyof typeof FINDINGS>[] {
  if (fileAction === 'keep') return [concern]
  const part = editablePart(message, found)
  // Text with a file uuencoded in it cannot lose the file alone.
  const isText = part.names.length === 0 && part.type === 'text/plain' && part.disposition !== 'attachment'
  if (fileAction === 'hold' || isSealed(found) || isText) {
    const why =
      fileAction === 'hold' ? 'Such mail is held.' : 'The message cannot be edited, so it is held whole.'
    return [concern, { code: 'held', ruling: 'hold', isDangerous: true, detail: `${concern.detail} ${why}` }]
  }
  const name = part.names[0] ?? 'attachment'
  const note = `Postern removed the attachment ${quote(name)}. ${concern.detail}\nThe original message is in your Mail Jail.\n`
  const edit =
    fileAction === 'rename'
      ? ({ kind: 'rename-part', part: part.index, name: `${name.replace(/[\p{C}]/gu, '')}.renamed` } as const)
      : ({ kind: 'replace-part', part: part.index, text: note } as const)
  return [
    {
      ...concern,
      isDangerous: true,
      edits: [edit],
      detail: `${concern.detail} It is ${fileAction}d in the delivered copy.`,
    },
  ]
}

export const attachments = defineAnalyzer({
  id: 'attachments',
  title: 'Attachments',
  help: 'Scores, renames, removes or holds files by their name and content, inside zip, TNEF and attached messages too. A message that passes a MIME limit is held even when this is switched off.',
  stage: 'content',
  guardsSafety: true,
  alwaysRuns: true,
  uses: ['friends', 'authentication'],
  settings: SETTINGS,
  lists: {
    attachments: {
      title: 'File types',
      help: 'Points and an action for an extension or a media type, whether declared or sniffed.',
      kind: fileTypeList,
      shipped: [
        ...fileTypes.programs.map((extension) => `.${extension}=remove`),
        ...fileTypes.programTypes.map((type) => `${type}=remove`),
        ...fileTypes.suspect.map((extension) => `.${extension}=30`),
      ],
    },
  },
  findings: FINDINGS,
  async analyze(context) {
    const { message, lists, settings } = context
    const { parts, unread } = settings.enabled
      ? await message.once(inspectFiles)
      : { parts: [], unread: message.structure.unread }
    if (unread)
      return [
        {
          code: 'too-complex',
          ruling: 'defeated',
          isDangerous: true,
          detail: `It could not be checked in full: ${unread}.`,
        },
      ]
    const concerns = parts.flatMap(({ part, files }) => {
      // A zip with a hundred programs is one concern, not a hundred.
      const all = files.flatMap((file) => concernsAbout(file, lists.attachments, settings)).sort(strongest)
      return [...new Map(all.toReversed().map((concern) => [concern.code, concern])).values()].map(
        (concern) => ({ part, concern }),
      )
    })
    const isTrusted = concerns.length > 0 && settings.trustProvenFriends && (await isProvenFriend(context))
    const raised = concerns.flatMap(({ part, concern }) =>
      carryOut(message, part, isTrusted ? { ...concern, fileAction: 'keep' } : concern),
    )
    // Several files of one kind are no more spam than one.
    return raised.map((each, index) =>
      index === raised.findIndex(({ code, points }) => code === each.code && points === each.points)
        ? each
        : { ...each, points: 0 },
    )
  },
})
