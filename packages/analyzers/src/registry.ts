import { antivirus } from './analyzers/antivirus.ts'
import { attachments } from './analyzers/attachments/attachments.ts'
import { authentication } from './analyzers/authentication.ts'
import { autoFriends } from './analyzers/auto-friends.ts'
import { badWords } from './analyzers/bad-words.ts'
import { bayes } from './analyzers/bayes.ts'
import { blacklists } from './analyzers/blacklists/blacklists.ts'
import { bulk } from './analyzers/bulk.ts'
import { bypass } from './analyzers/bypass.ts'
import { campaigns } from './analyzers/campaigns.ts'
import { charsets } from './analyzers/charsets.ts'
import { client } from './analyzers/client.ts'
import { dictionary } from './analyzers/dictionary.ts'
import { disguises } from './analyzers/disguises.ts'
import { envelope } from './analyzers/envelope.ts'
import { friends } from './analyzers/friends.ts'
import { goodWords } from './analyzers/good-words.ts'
import { gtube } from './analyzers/gtube.ts'
import { headers } from './analyzers/headers/headers.ts'
import { htmlRemoval } from './analyzers/html-removal/html-removal.ts'
import { htmlVolume } from './analyzers/html-volume.ts'
import { impersonation } from './analyzers/impersonation/impersonation.ts'
import { learner } from './analyzers/learner.ts'
import { links } from './analyzers/links/links.ts'
import { mailingLists } from './analyzers/mailing-lists.ts'
import { powerFilter } from './analyzers/power-filter/power-filter.ts'
import { profanity } from './analyzers/profanity.ts'
import { reputation } from './analyzers/reputation.ts'
import { spammers } from './analyzers/spammers.ts'
import { subject } from './analyzers/subject.ts'
import { to } from './analyzers/to.ts'
import { traps } from './analyzers/traps.ts'
import { validSender } from './analyzers/valid-sender.ts'
import type { Analyzer } from './contract/analyzer.ts'

export const BUILT_IN_ANALYZERS: readonly Analyzer[] = [
  antivirus,
  attachments,
  htmlRemoval,
  gtube,
  friends,
  spammers,
  mailingLists,
  bypass,
  powerFilter,
  authentication,
  goodWords,
  badWords,
  profanity,
  to,
  subject,
  headers,
  dictionary,
  charsets,
  htmlVolume,
  disguises,
  links,
  bulk,
  impersonation,
  validSender,
  client,
  envelope,
  blacklists,
  traps,
  reputation,
  autoFriends,
  campaigns,
  bayes,
  learner,
]
