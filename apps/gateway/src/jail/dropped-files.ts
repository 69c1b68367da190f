import { Message } from '@postern/analyzers'
import { type FileAction, type FileResult, reportSchema } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { Account } from '../database/generated/client.ts'
import { InputError } from '../errors.ts'
import { correct } from '../learning/corrections.ts'
import { scanningSection } from '../settings/sections.ts'
import type { ActionNeeds } from './actions.ts'
import { addToList } from './list-actions.ts'
import { render } from './rendering.ts'

const OUTLOOK_SIGNATURE = Buffer.from('d0cf11e0a1b11ae1', 'hex')

async function messageIn(needs: ActionNeeds, file: Buffer): Promise<Message> {
  const bytes = file.subarray(0, 8).equals(OUTLOOK_SIGNATURE) ? await render(needs, file, 'outlook') : file
  if (!bytes) throw new InputError('This Office file is damaged, or is not an Outlook message')
  const start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0
  const message = new Message(Buffer.from(bytes.subarray(start)))
  if (message.header('from') === undefined)
    throw new InputError('This is not a message: it has no From header. Save the message as .eml or .msg.')
  return message
}

async function score(
  { layers, scanner }: ActionNeeds,
  { id, tenantId, address }: Account,
  message: Message,
): Promise<FileResult['report']> {
  const recipient = { address, ownAddresses: [address], accountId: id, isTest: true }
  const { outcomes } = await scanner.scan({
    raw: message.raw,
    addressees: [{ layers: await layers.layersOf({ tenantId, accountId: id }), recipient }],
    hostname: '',
    deadlineSeconds: (await layers.read(scanningSection, {})).deadlineSeconds,
  })
  return reportSchema.parse(outcomes[0])
}

/** Acts on a message that a user saved from their mail program. The file is not kept. */
export async function actOnFile(
  needs: ActionNeeds,
  account: Account,
  action: FileAction,
  file: Buffer,
): Promise<FileResult> {
  const message = await messageIn(needs, file)
  const about = { from: cleanLine(message.from.address, 320), subject: cleanLine(message.subject) }
  const scope = { tenantId: account.tenantId, accountId: account.id }
  if (action === 'score') {
    const note = 'A file has no connection, so the checks of the sending server are left out.'
    return { ...about, note, report: await score(needs, account, message) }
  }
  if (action === 'good' || action === 'spam') {
    await correct(needs, { ...scope, isByMaster: false, label: action }, message)
    return { ...about, note: `Postern will learn that it is ${action}.` }
  }
  const note = await addToList(
    needs,
    { kind: 'account', account },
    { scope, address: account.address },
    action,
    message,
  )
  return { ...about, note }
}
