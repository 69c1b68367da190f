// How the cost of accepting and delivering grows with the recipients, the jail and the queue.
import { setTimeout as sleep } from 'node:timers/promises'
import { indexed } from '../../apps/gateway/test/rig/jail.js'
import { ACCOUNTS } from '../../apps/gateway/test/rig/postern.js'
import { growthRow, inTurns, median } from './figures.js'
import { withGateway } from './gateway.js'
import { goodMail, openSession, sendAll, sendOne } from './traffic.js'

const USERS = Array.from({ length: 100 }, (_, number) => `user${number}@example.org`)
const MESSAGES_A_RUN = 100

/** Each gets a threshold, an analyzer's setting, friends and bad words that nobody else has. */
const OWN_SETTINGS = `
  WITH users AS (SELECT id, "tenantId", row_number() OVER () AS number FROM accounts WHERE address LIKE 'user%'),
    settings AS (
      INSERT INTO settings SELECT id, key, to_jsonb(200 + number), "tenantId", id
      FROM users, unnest(ARRAY['score.spam', 'subject.cap']) AS key)
  INSERT INTO list_entries SELECT id, list, format(entry, number), '', "tenantId", id
  FROM users, (VALUES ('friends', 'friend%s@example.com'), ('friends', '*@partner%s.example'),
    ('badwords', 'offer%s'), ('badwords', 'special deal %s')) AS entries (list, entry)`

/** One message at a time, each delivered before the next. Returns the medians of the accept time and of the whole transaction. */
async function timeOneByOne(postern, messages, recipients) {
  const session = await openSession(postern.smtpPort)
  const [accepts, wholes] = [[], []]
  for (const data of messages) {
    const start = performance.now()
    accepts.push(await sendOne(session, data, recipients))
    wholes.push(performance.now() - start)
    await sleep(10 + (recipients?.length ?? 0) / 2)
  }
  session.close()
  return { accept: median(accepts), whole: median(wholes) }
}

const medianOf = (runs, part) => median(runs.map((run) => run[part]))

export function recipientGrowth(corpus) {
  const messages = goodMail(corpus, MESSAGES_A_RUN)
  async function measure(postern) {
    await postern.sql(OWN_SETTINGS)
    await postern.set('score.storeGood', true)
    await sendAll(postern.smtpPort, goodMail(corpus, 2000))
    await timeOneByOne(postern, messages.slice(0, 30), USERS)
    const [one, all] = await inTurns(
      [USERS.slice(0, 1), USERS].map((to) => () => timeOneByOne(postern, messages, to)),
    )
    const [{ copies }] =
      await postern.sql(`SELECT (SELECT count(*) FROM contents)::float / count(DISTINCT "messageId") AS copies
      FROM recipients WHERE "jailKind" IS NOT NULL`)
    return [
      growthRow('1 to 100 recipients, accept time', medianOf(one, 'accept'), medianOf(all, 'accept'), 10),
      growthRow('… with MAIL and every RCPT', medianOf(one, 'whole'), medianOf(all, 'whole'), 10),
      { figure: 'stored copies of a message', ratio: copies, target: '1', met: copies === 1 },
    ]
  }
  return withGateway(measure, { accounts: `${ACCOUNTS}${USERS.map((user) => `${user}=2\n`).join('')}` })
}

/** Copies the rows of the only message, a new id serving for all of a copy's. Foreign keys are not checked, for speed. */
function copies(count, tables) {
  const rows = tables.map(
    ([
      table,
      columns,
    ]) => `INSERT INTO ${table} SELECT copy.* FROM ids, (SELECT ${table} AS original FROM ${table} LIMIT 1) AS first,
      jsonb_populate_record(original, jsonb_build_object(${columns.map((name) => `'${name}', ids.id`)})) AS copy`,
  )
  return `SET session_replication_role = replica;
    CREATE TEMP TABLE ids AS SELECT uuidv7() AS id FROM generate_series(1, ${count}); ${rows.join(';')}`
}
const RECORDS = [
  ['messages', ['id']],
  ['contents', ['messageId']],
  ['recipients', ['id', 'messageId']],
]

export function jailGrowth(corpus) {
  const messages = goodMail(corpus, 3 * MESSAGES_A_RUN)
  const withJail = (work) =>
    withGateway(
      async (postern) => {
        await postern.set('score.spam', -100_000)
        return work(postern)
      },
      { deliversAll: false },
    )
  return withJail((empty) =>
    withJail(async (full) => {
      await full.send()
      await indexed(full)
      await full.sql(copies(1_000_000, [...RECORDS, ['search_texts', ['messageId']]]))
      await full.sql('VACUUM ANALYZE')
      await full.sql('CHECKPOINT')
      const timed = [empty, full].map((postern) => async () => {
        const times = await timeOneByOne(postern, messages)
        await indexed(postern)
        return times
      })
      await inTurns(timed, 1)
      const [small, large] = await inTurns(timed)
      return [
        growthRow(
          'a jail of 0 to 1,000,000, accept time',
          medianOf(small, 'accept'),
          medianOf(large, 'accept'),
          1.3,
        ),
      ]
    }),
  )
}

export function backlogGrowth(corpus) {
  const [message] = goodMail(corpus, 1)
  const LATER = `now() + interval '1 day'`
  return withGateway(async (postern, sink) => {
    await postern.set('score.storeGood', true)
    await sendAll(postern.smtpPort, [message])
    await postern.settle()
    async function drain(count) {
      // The worst case, and the usual one: the planner's figures are those of an empty queue.
      await postern.sql('ANALYZE deliveries, graphile_worker._private_jobs')
      await postern.sql(`${copies(count, [...RECORDS, ['deliveries', ['id', 'batch', 'messageId', 'recipientId']]])};
        ANALYZE ids;
        UPDATE recipients SET "jailKind" = null WHERE id IN (TABLE ids);
        UPDATE deliveries SET state = 'waiting', "nextAttemptAt" = ${LATER} WHERE id IN (TABLE ids);
        INSERT INTO graphile_worker._private_jobs (task_id, payload, key, run_at)
        SELECT tasks.id, json_build_object('batch', ids.id), ids.id, ${LATER}
        FROM ids, graphile_worker._private_tasks AS tasks WHERE identifier = 'deliver'`)
      const [start, before] = [performance.now(), sink.count]
      await postern.run('queue', 'flush')
      const end = await sink.reaches(before + count)
      await postern.settle()
      return end - start
    }
    await drain(2000)
    const [small, large] = await inTurns([() => drain(5000), () => drain(50_000)])
    return [growthRow('draining 5,000 to 50,000 deliveries', median(small), median(large), 12)]
  })
}
