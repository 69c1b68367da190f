import { fillWording } from '@postern/shared'
import { Argument, Command } from 'commander'
import { chooseTenant } from '../accounts/tenants.ts'
import { InputError } from '../errors.ts'
import { withReplayScanner } from '../jail/replay.ts'
import { listReplies } from '../responses/replies/records.ts'
import { createSigningKey, deleteSigningKey, describeSigning, setSigning } from '../responses/signing.ts'
import { listStamps } from '../responses/stamps/ledger.ts'
import { priceOf } from '../responses/stamps/offer.ts'
import { reconcileStamps } from '../responses/stamps/settling.ts'
import { findSetting } from '../settings/catalogue.ts'
import { resolveSetting } from '../settings/layers.ts'
import { describe } from '../settings/secret-values.ts'
import {
  type LayerOptions,
  layerCommand,
  scopeOf,
  tenantCommand,
  wholeNumber,
  withServices,
} from './context.ts'
import { deliverNow } from './queue.ts'
import { printJson, printRows } from './terminal.ts'

const recordCommand = (name: string, description: string): Command =>
  tenantCommand(name, description)
    .option('--user <address>', 'only this user’s')
    .option('--json', 'print JSON')

const listCommand = (description: string): Command =>
  recordCommand('list', description).option('--limit <count>', 'at most so many', wholeNumber, 100)

const list = listCommand('show the latest replies, and why each was sent or not').action(
  (options: LayerOptions) =>
    withServices(async (services) => {
      const { items } = await listReplies(services.database.prisma, await scopeOf(services, options), {
        limit: options.limit,
      })
      printRows(
        options.json,
        items,
        {
          When: (reply) => reply.at,
          User: (reply) => reply.account,
          Reply: (reply) => reply.title,
          To: (reply) => reply.to,
          Sent: (reply) => (reply.bouncedAt ? 'bounced' : reply.isSent ? 'yes' : 'no'),
          Why: (reply) => reply.note,
        },
        'No message has earned a reply.',
      )
    }),
)

const preview = layerCommand('preview', 'print a template as it reads, with made-up values')
  .argument('<section>', 'such as turing or autoresponder')
  .action((section: string, options: LayerOptions) =>
    withServices(async (services) => {
      const layers = await services.layers.layersOf(await scopeOf(services, options))
      const [subject, text] = [
        findSetting(services.catalogue, `${section}.subject`),
        findSetting(services.catalogue, `${section}.text`),
      ]
      const wording = {
        subject: String(resolveSetting(subject.key, subject.schema, layers).value),
        text: String(resolveSetting(text.key, text.schema, layers).value),
      }
      const filled = fillWording(wording, describe(text.schema).placeholders ?? {})
      console.log(`Subject: ${filled.subject}\n\n${filled.text}`)
    }),
  )

const dkim = tenantCommand('dkim', 'manage the key that signs replies, and print its DNS records')
  .addArgument(new Argument('[step]').choices(['show', 'create', 'on', 'off', 'delete']).default('show'))
  .option('--json', 'print JSON')
  .action((step: string, options: LayerOptions) =>
    withServices(async (services) => {
      const { prisma } = services.database
      const { id } = await chooseTenant(prisma, options.tenant)
      if (step === 'create') await createSigningKey(services, prisma, id)
      if (step === 'on' || step === 'off') await setSigning(prisma, id, step === 'on')
      if (step === 'delete') await deleteSigningKey(prisma, id)
      const signing = await describeSigning(prisma, id)
      if (options.json) return printJson(signing)
      if (!signing.hasKey) return console.log('There is no key. `postern replies dkim create` makes one.')
      // A string in a TXT record holds at most 255 characters.
      for (const { name, value } of signing.records)
        console.log(`${name}. TXT "${value.match(/.{1,255}/g)?.join('" "')}"`)
      console.log(signing.isOn ? 'Replies are signed.' : 'Publish this, then run `postern replies dkim on`.')
    }),
  )

export const repliesCommand = new Command('replies')
  .description('see what was written to senders, preview templates, and set up DKIM')
  .addCommand(list)
  .addCommand(preview)
  .addCommand(dkim)

const ledger = listCommand('show the ledger').action((options: LayerOptions) =>
  withServices(async (services) => {
    const { items } = await listStamps(services.database.prisma, await scopeOf(services, options), {
      limit: options.limit,
    })
    printRows(
      options.json,
      items,
      {
        When: (stamp) => stamp.at,
        User: (stamp) => stamp.account,
        Sender: (stamp) => stamp.sender,
        Price: priceOf,
        State: (stamp) => stamp.state,
        Capture: (stamp) => stamp.captureId ?? '',
        Note: (stamp) => stamp.note,
      },
      'Nobody has started to pay for a stamp.',
    )
  }),
)

const reconcile = recordCommand(
  'reconcile',
  'ask PayPal about unsettled stamps now; the server does so every 15 minutes',
).action((options: LayerOptions) =>
  withServices(async (services) => {
    const scope = await scopeOf(services, options)
    const counts = await withReplayScanner(services, (scanner) =>
      reconcileStamps({ ...services, scanner }, scope),
    )
    await deliverNow(services)
    if (options.json) printJson(counts)
    else console.log(`${counts.checked} checked, ${counts.paid} paid.`)
    if (counts.failed > 0)
      throw new InputError(`${counts.failed} could not be checked. \`postern stamps list\` says why.`)
  }),
)

export const stampsCommand = new Command('stamps')
  .description('read the ledger of EMail Stamps, and reconcile it with PayPal')
  .addCommand(ledger)
  .addCommand(reconcile)
