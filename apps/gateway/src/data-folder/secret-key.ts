import { createHmac, randomBytes } from 'node:crypto'
import { existsSync, readFileSync, renameSync } from 'node:fs'
import { join } from 'node:path'
import type { Pool } from 'pg'
import type { Environment } from '../environment.ts'
import { InputError } from '../errors.ts'
import { syncFolder } from './files.ts'
import { keyFile, keysFolder } from './keys.ts'

export const SECRET_KEY_FILE = 'secret.key'
/** A restore puts its key here before it commits, so that a kill at any moment leaves the key that fits. */
export const RESTORED_KEY_FILE = '.restored.key'

type Queries = Pick<Pool, 'query'>

interface KeyRecord {
  fingerprint: string
  shared: string | null
}

const newKey = async (): Promise<string> => randomBytes(32).toString('base64url')
const fingerprintOf = (key: string): string => createHmac('sha256', key).update('fingerprint').digest('hex')

/** The key that this node was given, or has made. */
export function ownKey({ secretKey, dataDir }: Environment): string | undefined {
  const path = join(keysFolder(dataDir), SECRET_KEY_FILE)
  return secretKey ?? (existsSync(path) ? readFileSync(path, 'utf8').trim() : undefined)
}

export async function readKeyRecord(db: Queries): Promise<KeyRecord | undefined> {
  return (await db.query<KeyRecord>('SELECT fingerprint, shared FROM secret_key')).rows[0]
}

/** Makes a key the installation's. With `isShared`, the database holds it for every node. */
export async function recordKey(db: Queries, key: string, isShared: boolean): Promise<void> {
  await db.query(
    `INSERT INTO secret_key (fingerprint, shared) VALUES ($1, $2)
     ON CONFLICT (id) DO UPDATE SET fingerprint = $1, shared = $2`,
    [fingerprintOf(key), isShared ? key : null],
  )
}

export const isRecorded = (record: KeyRecord, key: string): boolean =>
  record.fingerprint === fingerprintOf(key)

async function recordFirstKey(db: Queries, environment: Environment): Promise<void> {
  const { databaseUrl, dataDir } = environment
  const own =
    ownKey(environment) ?? (databaseUrl ? undefined : await keyFile(dataDir, SECRET_KEY_FILE, newKey))
  const key = own ?? (await newKey())
  // Of two nodes that start together, the first one's key counts.
  await db.query('INSERT INTO secret_key (fingerprint, shared) VALUES ($1, $2) ON CONFLICT DO NOTHING', [
    fingerprintOf(key),
    own === undefined ? key : null,
  ])
}

/** Finishes a restore that has committed. */
function takeRestoredKey({ dataDir }: Environment, record: KeyRecord): void {
  const folder = keysFolder(dataDir)
  const restored = join(folder, RESTORED_KEY_FILE)
  if (!existsSync(restored) || !isRecorded(record, readFileSync(restored, 'utf8'))) return
  renameSync(restored, join(folder, SECRET_KEY_FILE))
  syncFolder(folder)
}

/** With another key a node could open no stored password, and would refuse the others' links and return addresses. */
export async function loadSecretKey(db: Queries, environment: Environment): Promise<string> {
  const record = await readKeyRecord(db)
  if (!record) return recordFirstKey(db, environment).then(() => loadSecretKey(db, environment))
  takeRestoredKey(environment, record)
  const key = environment.secretKey ?? record.shared ?? ownKey(environment)
  if (key !== undefined && isRecorded(record, key)) return key
  const fault = key === undefined ? 'This node lacks' : 'This node’s key is not'
  throw new InputError(
    `${fault} the secret key that its database was set up with. Set POSTERN_SECRET_KEY to what ` +
      '`postern key show` prints on a working node. If the key is lost, see `postern key adopt --help`.',
  )
}
