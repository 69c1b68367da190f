import { authentication } from './analyzers/authentication.ts'
import { badWords } from './analyzers/bad-words.ts'
import { friends } from './analyzers/friends.ts'
import { goodWords } from './analyzers/good-words.ts'
import { gtube } from './analyzers/gtube.ts'
import { mailingLists } from './analyzers/mailing-lists.ts'
import { spammers } from './analyzers/spammers.ts'
import type { Analyzer } from './contract/analyzer.ts'

export const BUILT_IN_ANALYZERS: readonly Analyzer[] = [
  gtube,
  friends,
  spammers,
  mailingLists,
  goodWords,
  authentication,
  badWords,
]
