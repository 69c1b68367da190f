export const LONGEST_INPUT = 128 * 1024

const SIGNS = [...'\0\t\n\r "#%&\'()*+,-./:;<=>?@[\\]^_`{|}~\x1b\x7f']
const WORDS = [
  '\r\n',
  '\r\n\r\n',
  '\r\n ',
  '=?',
  '?=',
  '<!--',
  '&#',
  '\\u0000',
  '\\ud800',
  '__proto__',
  'constructor',
]
const NUMBERS = ['0', '-1', '255', '65536', '2147483648', '1e999', '0x10', '1,000', '9'.repeat(30)]
const CHARACTERS = [...'éßİǄﬁ漢😀\u0301\u0085\u00a0\u200b\u2028\u202e\ufeff\ufffd\uff1d']
const BYTES = ['80', 'ff', 'fffe', 'c080', 'eda080', 'ffffffff', '00000000', 'ffffff7f']
const TROUBLE = [
  ...[...SIGNS, ...WORDS, ...NUMBERS, ...CHARACTERS].map((text) => Buffer.from(text)),
  ...BYTES.map((hex) => Buffer.from(hex, 'hex')),
]

/** Returns a function that gives a whole number below its argument. */
export function seededDice(seed) {
  let state = seed % 2_147_483_646 || 1
  return (sides) => {
    state = (state * 48_271) % 2_147_483_647
    return Math.floor((state / 2_147_483_647) * sides)
  }
}

const pick = (roll, items) => items[roll(items.length)]

function pieceOf(roll, bytes, longest) {
  const start = roll(bytes.length)
  return bytes.subarray(start, start + 1 + roll(longest))
}

/** Each gives what to put in at a place, and how many bytes that replaces. */
const CHANGES = [
  (roll) => [Buffer.of(roll(256)), 1],
  (roll) => [Buffer.alloc(0), 1 + roll(12)],
  (roll) => [pick(roll, TROUBLE), 0],
  (roll) => [pick(roll, TROUBLE), roll(5)],
  (roll) => [Buffer.of(32 + roll(95)), roll(2)],
  (roll, bytes) => [pieceOf(roll, bytes, 60), 0],
  (roll, _, samples) => [pieceOf(roll, pick(roll, samples), 120), roll(30)],
  (roll, bytes) => [Buffer.alloc(0), roll(4) === 0 ? bytes.length : 1],
]

/** A long run of one piece shows work that grows faster than the input, and recursion without a bound. */
function flood(roll, bytes, at) {
  const piece =
    roll(3) === 0 ? pick(roll, TROUBLE) : bytes.subarray(at, at + 1 + roll(pick(roll, [2, 12, 80])))
  if (piece.length === 0) return piece
  const room = Math.max(0, LONGEST_INPUT - bytes.length) / pick(roll, [1, 1, 20, 300])
  return Buffer.alloc(piece.length * Math.floor(room / piece.length), piece)
}

export function mutate(roll, samples) {
  let bytes = pick(roll, samples)
  for (let left = 1 + roll(pick(roll, [1, 3, 8])); left > 0; left--) {
    const at = roll(bytes.length + 1)
    const isFlood = left === 1 && roll(25) === 0
    const [added, removed] = isFlood ? [flood(roll, bytes, at), 0] : pick(roll, CHANGES)(roll, bytes, samples)
    bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)])
  }
  return bytes.subarray(0, LONGEST_INPUT)
}
