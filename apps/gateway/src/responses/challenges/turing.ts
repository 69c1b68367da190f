import { randomInt } from 'node:crypto'
import type { ChallengeView, Puzzle, PuzzleAnswer, PuzzleRequest } from '@postern/shared'
import { createChallenge, verifySolution } from 'altcha-lib'
import { deriveKey } from 'altcha-lib/algorithms/pbkdf2'
import type { Challenge } from '../../database/generated/client.ts'
import { InputError, TooManyAttempts } from '../../errors.ts'
import type { FollowUpNeeds } from '../follow-ups.ts'
import { findChallenge, findOpenChallenge, viewChallenge } from './challenges.ts'
import { createDice, type Dice } from './dice.ts'
import { ALPHABET, drawLetters } from './letters-picture.ts'
import { passChallenge } from './passing.ts'
import groups from './word-groups.json' with { type: 'json' }

interface Riddle {
  question: string
  picture?(): Buffer
  isRight(answer: string): boolean
}

const TRIES_AN_HOUR = 5
const MOST_TRIES = 20
const ITERATIONS = 5000
/** Keys that the browser derives, at least. A program finds words easier than a picture, so they cost more. */
const WORK = { letters: 200, words: 800 }

function lettersRiddle(dice: Dice): Riddle {
  const letters = dice.draw(ALPHABET, 6)
  return {
    question: 'Type the six letters in the picture',
    picture: () => drawLetters(letters, dice),
    isRight: (answer) => answer.replace(/\s/g, '').toUpperCase() === letters.join(''),
  }
}

function wordsRiddle(dice: Dice): Riddle {
  const [[name, members] = ['', []]] = dice.draw(Object.entries(groups), 1)
  const wanted = dice.draw(members, 3)
  const others = Object.values(groups)
    .flat()
    .filter((word) => !members.includes(word))
  const shown = dice.draw([...wanted, ...dice.draw(others, 9)], 12)
  const sorted = (words: readonly string[]): string => words.toSorted().join()
  return {
    question: `Type the three ${name} among these words: ${shown.join(', ')}`,
    isRight: (answer) =>
      sorted((answer.toLowerCase().match(/\p{L}+/gu) ?? []).filter((word) => word !== 'and')) ===
      sorted(wanted),
  }
}

/** Both follow from the number of attempts, so looking changes nothing and no answer or work counts twice. */
async function puzzleOf(
  { secrets }: FollowUpNeeds,
  { id, attempts }: Challenge,
  { form, variant }: PuzzleRequest,
): Promise<{ riddle: Riddle; hmacSignatureSecret: string }> {
  const name = `${id} ${attempts} ${form} ${variant}`
  const dice = createDice(await secrets.sign('puzzle', name))
  return {
    riddle: form === 'letters' ? lettersRiddle(dice) : wordsRiddle(dice),
    hmacSignatureSecret: await secrets.sign('proof of work', name),
  }
}

function requireTriesLeft({ attempts, triedAt }: Challenge): void {
  if (attempts >= MOST_TRIES)
    throw new TooManyAttempts('There were too many wrong answers, and this link is closed.')
  const minutes = Math.ceil(60 - (Date.now() - (triedAt?.getTime() ?? 0)) / 60_000)
  if (attempts % TRIES_AN_HOUR === 0 && minutes > 0)
    throw new TooManyAttempts(`There were too many wrong answers. Try again in ${minutes} min.`)
}

export async function showPuzzle(needs: FollowUpNeeds, request: PuzzleRequest): Promise<Puzzle> {
  const challenge = await findOpenChallenge(needs, request.token, 'turing')
  requireTriesLeft(challenge)
  const { riddle, hmacSignatureSecret } = await puzzleOf(needs, challenge, request)
  const { parameters, signature = '' } = await createChallenge({
    algorithm: 'PBKDF2/SHA-256',
    cost: ITERATIONS,
    counter: randomInt(WORK[request.form], 2 * WORK[request.form]),
    deriveKey,
    hmacSignatureSecret,
  })
  const picture = riddle.picture?.().toString('base64')
  return {
    image: picture ? `data:image/png;base64,${picture}` : null,
    question: riddle.question,
    work: { parameters, signature },
  }
}

export async function answerPuzzle(needs: FollowUpNeeds, given: PuzzleAnswer): Promise<ChallengeView> {
  const challenge = await findOpenChallenge(needs, given.token, 'turing')
  requireTriesLeft(challenge)
  const { id, attempts } = challenge
  const { riddle, hmacSignatureSecret } = await puzzleOf(needs, challenge, given)
  const work = await verifySolution({
    challenge: given.work,
    solution: given.solution,
    deriveKey,
    hmacSignatureSecret,
  })
  if (!work.verified)
    throw new InputError('That puzzle is out of date, or its work is not done. Try this one.')
  // Of guesses that arrive together, one is looked at.
  const { count } = await needs.database.prisma.challenge.updateMany({
    where: { id, attempts },
    data: { attempts: attempts + 1, triedAt: new Date() },
  })
  if (count === 0 || !riddle.isRight(given.answer)) throw new InputError('That was not right. Try this one.')
  await passChallenge(needs, challenge)
  return viewChallenge(needs, await findChallenge(needs, given.token))
}
