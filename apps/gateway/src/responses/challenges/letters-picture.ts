import { crc32, deflateSync } from 'node:zlib'
import type { Dice } from './dice.ts'
import strokes from './letter-strokes.json' with { type: 'json' }

type Point = readonly [x: number, y: number]

/** Each letter is lines through points "xy" on a grid of 4 by 6. Those that look alike when bent are left out. */
const STROKES: Record<string, string> = strokes
export const ALPHABET = Object.keys(STROKES)

const WIDTH = 320
const HEIGHT = 110
const PAPER = 245
const INK = 35

function toPng(pixels: Uint8Array): Buffer {
  function chunk(type: string, data: Buffer): Buffer {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)])
    bytes.writeUInt32BE(data.length)
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4)
    return bytes
  }
  const header = Buffer.alloc(13)
  header.writeUInt32BE(WIDTH)
  header.writeUInt32BE(HEIGHT, 4)
  // Eight bits of grey.
  header[8] = 8
  const rows = Buffer.alloc((WIDTH + 1) * HEIGHT)
  for (let y = 0; y < HEIGHT; y++) rows.set(pixels.subarray(y * WIDTH, (y + 1) * WIDTH), y * (WIDTH + 1) + 1)
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ])
}

function dab(pixels: Uint8Array, [x, y]: Point, radius: number): void {
  for (let row = Math.max(0, Math.floor(y - radius)); row < Math.min(HEIGHT, y + radius + 1); row++) {
    for (
      let column = Math.max(0, Math.floor(x - radius));
      column < Math.min(WIDTH, x + radius + 1);
      column++
    ) {
      const cover = Math.max(0, Math.min(1, radius + 0.5 - Math.hypot(column - x, row - y)))
      const at = row * WIDTH + column
      pixels[at] = Math.min(pixels[at] ?? PAPER, PAPER - cover * (PAPER - INK))
    }
  }
}

function linesOf(letter: string, centre: Point, dice: Dice): Point[][] {
  const [turn, wide, tall] = [dice.between(-0.3, 0.3), dice.between(7, 9), dice.between(7.5, 10)]
  return (STROKES[letter] ?? '').split(', ').map((line) =>
    line.split(' ').map((point) => {
      const [x, y] = [(Number(point[0]) - 2) * wide, (Number(point[1]) - 3) * tall]
      return [
        centre[0] + x * Math.cos(turn) - y * Math.sin(turn),
        centre[1] + x * Math.sin(turn) + y * Math.cos(turn),
      ]
    }),
  )
}

/** A PNG, and not SVG, whose paths would spell the answer. */
export function drawLetters(letters: readonly string[], dice: Dice): Buffer {
  const pixels = new Uint8Array(WIDTH * HEIGHT).fill(PAPER)
  const [across, down] = [dice.between(0, 7), dice.between(0, 7)]
  const bend = (x: number, y: number): Point => [
    x + 3 * Math.sin(y / 11 + across),
    y + 6 * Math.sin(x / 23 + down),
  ]
  function trace(line: readonly Point[], radius: number): void {
    for (const [index, [x, y]] of line.entries()) {
      const [fromX, fromY] = line[index - 1] ?? [x, y]
      const steps = Math.ceil(Math.hypot(x - fromX, y - fromY)) + 1
      for (let step = 0; step <= steps; step++)
        dab(pixels, bend(fromX + ((x - fromX) * step) / steps, fromY + ((y - fromY) * step) / steps), radius)
    }
  }
  const pitch = (WIDTH - 50) / letters.length
  for (const [index, letter] of letters.entries()) {
    const centre: Point = [25 + pitch * (index + 0.5) + dice.between(-3, 3), HEIGHT / 2 + dice.between(-9, 9)]
    for (const line of linesOf(letter, centre, dice)) trace(line, dice.between(1.9, 2.7))
  }
  for (let count = 0; count < 3; count++)
    trace(
      [0, WIDTH / 2, WIDTH].map((x) => [x, dice.between(15, HEIGHT - 15)]),
      dice.between(0.6, 1.1),
    )
  for (let count = 0; count < 90; count++)
    dab(pixels, [dice.between(0, WIDTH), dice.between(0, HEIGHT)], dice.between(0.5, 1.6))
  return toPng(pixels)
}
