import { emptyModel, featuresOf, Message, MODEL_SIZES, pruneWords, teach, unteach } from '@postern/analyzers'
import { describe, expect, test } from 'vitest'
import { formatModel, parseModel } from '../src/learning/model-file.ts'
import { applyWordTable, formatWordTable } from '../src/learning/word-table.ts'
import { readLines } from '../src/settings/text-file.ts'
import { learned, READING, teachingOf, trainedModel } from './findings/learning.js'
import { filePart, multipart } from './rig/mime.js'
import { scan } from './rig/scan.js'
import { letter } from './rig/smtp-client.js'
import { onTopic } from './rig/topics.js'

const features = (raw) => featuresOf(new Message(Buffer.from(raw)), READING)

test('tokens cover headers, links, attachments, images and unspaced scripts', () => {
  const gif = Buffer.concat([Buffer.from('GIF89a'), Buffer.from([0, 2, 64, 0]), Buffer.alloc(20)])
  const raw = multipart(
    ['\r\nAn offer 发票优惠 https://www.shop.example/a', filePart('a.gif', gif, 'image/gif')],
    { subject: 'Hello there' },
  )
  expect(features(raw).tokens).toEqual(
    expect.arrayContaining([
      'offer',
      'subject:hello',
      'sender:example.net',
      'link:shop.example',
      'attachment:.gif',
      'image:banner',
      'image:512x64',
      '发票',
      '票优',
    ]),
  )
})

test('Postern’s own headers teach nothing', () => {
  const raw = letter()
  const own =
    'Received: from a ([192.0.2.1]) by mx (Postern) with ESMTP; now\r\nAuthentication-Results: mx; none\r\nX-Postern-Class: spam\r\nX-Text-Classification: spam\r\n'
  expect(features(own + raw)).toEqual(features(raw))
})

test('a confident learner outweighs the fixed rules, an unsure one gives few points, and both name their evidence', async () => {
  const lists = { badwords: ['the=400'] }
  expect((await scan({ ...learned('office'), lists })).verdict).toBe('good')
  const { findings, verdict } = await scan(learned('gadgets'))
  expect(verdict).toBe('spam')
  expect(findings.find((each) => each.analyzer === 'bayes').detail).toMatch(
    /100% likely to be spam, most of all by .*“\w+”/,
  )
  expect(findings.find((each) => each.analyzer === 'learner').detail).toMatch(
    /very much like the spam .*: .*gadgets/,
  )
  expect(Math.abs((await scan(learned('garden'))).score)).toBeLessThan(100)
})

test('Bayes can be held to adding, and to a cap', async () => {
  const points = async (topic, settings) =>
    (await scan({ ...learned(topic), settings })).findings.find((each) => each.analyzer === 'bayes').points
  expect([
    await points('office', { 'bayes.subtracts': false }),
    await points('office', { 'bayes.cap': 9 }),
    await points('gadgets', { 'bayes.cap': 9 }),
  ]).toEqual([0, -9, 9])
})

test('an automatic friend never outranks a Spammers entry or a rule', async () => {
  const ports = { recall: async (_tenant, kind, [key]) => (kind === 'friends' ? [{ key }] : []) }
  const rule = `a=${JSON.stringify({ when: { field: 'subject', contains: 'notes' }, points: 300 })}`
  const scores = await Promise.all(
    [{}, { spammers: ['example.net'] }, { rules: [rule] }].map(
      async (lists) => (await scan({ ports, lists })).score,
    ),
  )
  expect(scores).toEqual([-20_000, 10_000, 300])
})

describe('automatic learning', () => {
  const lessonOf = async (options) => (await scan(options)).lessons[0].example
  const proven = { zone: { 'example.net': { TXT: ['v=spf1 +all'] } } }
  const friend = { lists: { friends: ['example.net'] } }

  test('takes a proven friend, and spam that several checks agree on', async () => {
    expect((await lessonOf({ ...friend, ...proven })).label).toBe('good')
    expect(
      (await lessonOf({ subject: 'ADV: NEXT OF KIN WANTED', body: 'Dear beneficiary: http://3221225985/' }))
        .label,
    ).toBe('spam')
  })

  test.each([
    ['an unproven friend', friend],
    ['ordinary mail', proven],
    ['one check’s word', { tenant: { lists: { badwords: ['notes=900'] } } }],
    ['the learner’s own verdict', learned('gadgets')],
  ])('does not take %s', async (_name, options) => {
    expect(await lessonOf(options)).toBeUndefined()
  })

  test('skips what is known well, unless the strategy is "always"', async () => {
    const known = {
      ...learned('office'),
      sender: 'a@office.example',
      zone: { 'office.example': { TXT: ['v=spf1 +all'] } },
      lists: { friends: ['office.example'] },
    }
    expect(await lessonOf(known)).toBeUndefined()
    expect(
      (await lessonOf({ ...known, tenant: { settings: { 'learning.strategy': 'always' } } })).teaches,
    ).toBe(true)
  })
})

describe('a model', () => {
  test('is as it was once a message is untaught', () => {
    const [model, before] = [trainedModel(), trainedModel()]
    const teaching = teachingOf(onTopic('garden', 1), 'spam')
    const [imprint] = teach(model, [teaching], 0)
    expect(imprint.step).toBeGreaterThan(0)
    unteach(model, teaching, imprint, 0)
    expect([model.messages, model.words]).toEqual([before.messages, before.words])
    expect(model.weights.every((weight, at) => Math.abs(weight - before.weights[at]) < 1e-6)).toBe(true)
  })

  test('keeps its commonest words within its bound', () => {
    const model = emptyModel('personal')
    for (let count = 0; count < 11_000; count++)
      model.words.set(`w${count}`, { good: count === 0 ? 9 : 1, spam: 0, day: 0 })
    pruneWords(model, 'personal')
    expect([model.words.size, model.words.has('w0')]).toEqual([MODEL_SIZES.personal.words, true])
  })

  test('survives export whole, and a file of another format or size is refused', () => {
    const text = formatModel(trainedModel())
    expect(formatModel(parseModel(text, 'tenant'))).toBe(text)
    expect(() => parseModel(text, 'personal')).toThrow('weights of a personal model')
    expect(() => parseModel(text.replace('"format":1', '"format":2'), 'tenant')).toThrow('reads format 1')
    expect(() => parseModel(text.replace('"words":[', '"words":[["a",-1,0,0],'), 'tenant')).toThrow(
      'words: expected rows',
    )
  })

  test('reads words from CSV as spreadsheets save it, and writes no formula', () => {
    const read = (text) => {
      const model = emptyModel('personal')
      applyWordTable(model, readLines('words.csv', Buffer.from(text)), 0)
      return model
    }
    const model = read('My words\nProbability;Word\n0,75;"=sum(a1)"\n;\n')
    expect([...model.words]).toEqual([['=sum(a1)', { good: 2.5, spam: 7.5, day: 0 }]])
    const table = formatWordTable(model, { unknownProbability: 0.5, goodBias: 1 }).join('\n')
    expect(table).toContain(`"'=sum(a1)"`)
    expect(read(table).words).toEqual(model.words)
    expect(() => read('word,probability\nfine,1.5')).toThrow('words.csv, line 2: the probability "1.5"')
  })
})
