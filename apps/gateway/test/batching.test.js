import { expect, test } from 'vitest'
import { batched, isRefusedStatement } from '../src/database/batching.ts'

const failure = (code) => Object.assign(new Error(code), { code })

function doubling(options, faultOf = () => undefined) {
  const batches = []
  const double = batched(async (numbers) => {
    batches.push(numbers)
    const fault = await faultOf(numbers)
    if (fault) throw fault
    return numbers.map((number) => 2 * number)
  }, options)
  const all = async (numbers) =>
    (await Promise.allSettled(numbers.map(double))).map(({ value, reason }) => value ?? reason.code)
  return { batches, double, all }
}

test('what comes together goes together, and each gets its own answer', async () => {
  const { batches, all } = doubling()
  expect(await all([1, 2, 3])).toEqual([2, 4, 6])
  expect(await all([4])).toEqual([8])
  expect(batches).toEqual([[1, 2, 3], [4]])
})

test('a batch is bounded in items and in bytes, and a larger item goes by itself', async () => {
  const many = doubling()
  await many.all(Array.from({ length: 201 }, (_, index) => index))
  expect(many.batches.map((batch) => batch.length)).toEqual([200, 1])
  const heavy = doubling({ bytesOf: (megabytes) => megabytes * 1024 * 1024 })
  await heavy.all([2, 2, 1, 30, 1])
  expect(heavy.batches).toEqual([[2, 2], [1], [30], [1]])
})

test('an item that the database refuses fails alone', async () => {
  const { all } = doubling(
    { mayBeOnesFault: isRefusedStatement },
    (numbers) => numbers.includes(2) && failure('23503'),
  )
  expect(await all([1, 2, 3])).toEqual([2, '23503', 6])
})

test('after a lost connection nothing is tried again, since it may have been written', async () => {
  const { batches, all } = doubling({ mayBeOnesFault: isRefusedStatement }, () => failure('57P01'))
  expect(await all([1, 2])).toEqual(['57P01', '57P01'])
  expect(batches).toHaveLength(1)
})

test('a batch that is stuck does not hold up later ones', async () => {
  let free
  const stuck = new Promise((resolve) => {
    free = resolve
  })
  const { batches, double } = doubling({}, (numbers) => numbers.includes(1) && stuck)
  const first = double(1)
  await expect.poll(() => batches).toHaveLength(1)
  expect(await double(2)).toBe(4)
  free()
  expect(await first).toBe(2)
})
