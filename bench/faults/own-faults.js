// Faults of Postern's own processes, disk and clock. Each checks that it was felt, and leaves the gateway running.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pause, until, untilMore } from './waiting.js'

const MIGRATION_GATE = 4242
const WAITS_AT_GATE = `wait_event IN ('advisory', 'relation')`

async function killGateway({ installation }) {
  await installation.stop('SIGKILL')
  await installation.start()
}

async function killPostgres({ installation }) {
  const killed = installation.postmasterId()
  process.kill(killed, 'SIGKILL')
  await until(
    'another PostgreSQL',
    () => installation.postmasterId() !== killed && installation.sql('SELECT 1'),
  )
}

function sabotageThread(subject) {
  return async ({ installation, senders }) => {
    const id = await until(`"${subject}" to get 250`, () => senders.send(subject))
    const failed = JSON.stringify([{ analyzer: 'saboteur', code: 'failed' }])
    const reports = await installation.sql(
      'SELECT FROM recipients WHERE "messageId" = $1 AND findings @> $2',
      [id, failed],
    )
    if (reports.length === 0) throw new Error(`The report of ${id} does not say that an analyzer failed`)
  }
}

async function fillDisk({ disk, senders }, { seconds }) {
  disk.fill()
  await untilMore('451 from a full disk', () => senders.storeDeferrals)
  await pause(seconds)
  disk.free()
}

/** Forward by up to two days, and then back, which leaves locks and retries in the future. */
async function jumpClock({ clock, installation, senders }, { seconds, chance }) {
  async function isDatedAt(shift) {
    const id = await senders.send('What time is it')
    const [message] = await installation.sql('SELECT "receivedAt", now() FROM messages WHERE id = $1', [id])
    const times = [message.receivedAt, ...(clock.reachesDatabase ? [message.now] : [])]
    return times.every((time) => Math.abs(time - Date.now() - shift * 1000) < 60_000)
  }
  for (const shift of [3600 * (1 + chance.below(48)), 0]) {
    clock.shift(shift)
    await until('the clock to jump', () => isDatedAt(shift), { every: 0.2 })
    if (shift > 0) await pause(seconds)
  }
}

/** The runner holds a lock that the command needs late, so the kill always comes between its first write and its commit. */
function killHalfway(installation, { lock, args, condition = WAITS_AT_GATE }) {
  return installation.withConnection(async (client) => {
    await client.query(`BEGIN; ${lock}`)
    const command = installation.spawn(...args)
    await until(`postern ${args[0]} to be halfway`, () => installation.isHalfwayAt(condition), {
      every: 0.15,
    }).catch((error) => {
      throw new Error(`${error.message}\n${command.stderr}`)
    })
    await command.end('SIGKILL')
  })
}

async function whileStopped(installation, work) {
  const letGo = await installation.holdDatabase()
  try {
    await installation.stop('SIGTERM')
    await work()
    await installation.start()
  } finally {
    letGo()
  }
}

/** Halfway through, all stored mail is out of its place. A second run without a rollback would fail. */
async function killMigration({ installation }, { number }) {
  const name = `9999_upgrade_${String(number).padStart(6, '0')}`
  await whileStopped(installation, () => {
    installation.addMigration(
      name,
      `CREATE TABLE upgrade_${number} ();
       ALTER TABLE contents RENAME COLUMN compressed TO moving;
       SELECT pg_advisory_xact_lock(${MIGRATION_GATE});
       ALTER TABLE contents RENAME COLUMN moving TO compressed;`,
    )
    return killHalfway(installation, { lock: `SELECT pg_advisory_lock(${MIGRATION_GATE})`, args: ['serve'] })
  })
  const applied = await installation.sql('SELECT FROM _migrations WHERE name = $1', [name])
  if (applied.length === 0) throw new Error('The next start did not finish the migration')
}

/** The file would make every user inactive. The kill comes after that, at its last statement. */
async function killImport({ installation }) {
  const roster = () => installation.sql('SELECT address, type FROM accounts ORDER BY address')
  const before = JSON.stringify(await roster())
  writeFileSync(join(installation.folder, 'accounts.conf'), '@example.org=1\nmaster=1\nnew=2\nsales=new\n')
  await killHalfway(installation, {
    lock: 'LOCK settings IN SHARE MODE',
    args: ['import', 'accounts.conf', '--replace'],
    condition: `${WAITS_AT_GATE} AND query LIKE '%settings%'`,
  })
  if (JSON.stringify(await roster()) !== before) throw new Error('A killed import changed the accounts')
}

/** The backup lacks the mail that comes after it, so any part of it that stayed would show as a loss. */
async function killRestore({ installation, ledger }) {
  await installation.run('backup', 'older.backup')
  await untilMore('mail after the backup', () => ledger.acknowledged, 10)
  await whileStopped(installation, () =>
    killHalfway(installation, {
      lock: 'LOCK graphile_worker._private_jobs IN SHARE MODE',
      args: ['restore', 'older.backup', '--force'],
      condition: `query LIKE 'COPY %' OR (${WAITS_AT_GATE} AND query LIKE '%restored_jobs%')`,
    }),
  )
}

export const FULL_DISK = 'the disk is full'

export const OWN_FAULTS = {
  'the gateway is killed': killGateway,
  'PostgreSQL is killed': killPostgres,
  'a scanning thread ends': sabotageThread('End the thread'),
  'a scanning thread hangs': sabotageThread('Hang the thread'),
  [FULL_DISK]: fillDisk,
  'the clock jumps': jumpClock,
  'a migration is killed': killMigration,
  'an import is killed': killImport,
  'a restore is killed': killRestore,
}
