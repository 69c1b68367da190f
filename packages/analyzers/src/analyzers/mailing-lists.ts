import { defineAnalyzer, type Raised } from '../contract/analyzer.ts'
import { trustedAddressList } from '../lists/address-list.ts'
import type { Message } from '../message/message.ts'
import { domainOf, foldDomain } from '../names/addresses.ts'
import { isForged } from '../sender/vouching.ts'

const MOST_CANDIDATES = 5

/** Each name that the list may go by, with the domain that must stand behind it. */
function listNames(message: Message): { name: string; domain: string }[] {
  const addresses = ['to', 'cc', 'from']
    .flatMap((field) => message.mailboxes(field))
    .map((mailbox) => mailbox.address)
  const names = addresses.map((name) => ({ name, domain: domainOf(name) }))
  const header = message.header('list-id')
  if (!header) return names
  // RFC 2919: the list dev@lists.example.org usually has the id dev.lists.example.org.
  const id = foldDomain(/<([^<>]+)>/.exec(header)?.[1] ?? header.trim())
  const asAddress = id.includes('@') ? id : id.replace('.', '@')
  const domain = id.split('.').length > 2 || id.includes('@') ? domainOf(asAddress) : id
  return [...names, { name: id, domain }, { name: asAddress, domain }]
}

export const mailingLists = defineAnalyzer({
  id: 'mailinglists',
  title: 'Mailing Lists',
  help: 'Mail from a list that you subscribe to is delivered, whoever wrote it.',
  stage: 'content',
  uses: ['authentication'],
  settings: {},
  lists: {
    mailinglists: {
      title: 'Mailing Lists',
      help: 'Matched against To, Cc, From and List-Id.',
      kind: trustedAddressList,
    },
  },
  findings: {
    subscribed: { points: -20_000, help: 'The message came through a subscribed list.' },
    'forged-list': { points: 0, help: 'The message names a subscribed list, but did not come from it.' },
  },
  async analyze(context) {
    const { mailinglists } = context.lists
    if (mailinglists.isEmpty) return []
    const matches = listNames(context.message)
      .map(({ name, domain }) => ({ domain, hits: mailinglists.find(name) }))
      .filter(({ hits }) => hits.length > 0)
    let ignored: Raised<'forged-list'>[] = []
    for (const { domain, hits } of matches.slice(0, MOST_CANDIDATES)) {
      const entry = `Mailing Lists entry ${hits[0]?.key}`
      if (!(await isForged(context, hits, domain))) {
        return [{ code: 'subscribed', ruling: 'subscribed', detail: `The message matches the ${entry}.` }]
      }
      ignored = [
        {
          code: 'forged-list',
          detail: `The ${entry} was ignored: nothing proves that this message came from ${domain}.`,
        },
      ]
    }
    return ignored
  },
})
