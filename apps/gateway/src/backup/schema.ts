import pg, { type ClientBase } from 'pg'
import { knownMigrations, migrationText } from '../database/migrate.ts'
import type { Manifest } from './manifest.ts'

export const quote = pg.escapeIdentifier

/** The same text for each value on every server, and no time limit but the operator's patience. */
export const COPY_SESSION = `SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 3;
  SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0`

const HERE = '(SELECT oid FROM pg_namespace WHERE nspname = current_schema())'

const TABLES = `
  SELECT relname AS name, array_agg(attname::text ORDER BY attnum) AS columns
  FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
  WHERE relnamespace = ${HERE} AND relkind = 'r' AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
  GROUP BY relname ORDER BY relname`

const SEQUENCES = `
  SELECT sequence.relname AS name, pg_sequence_last_value(sequence.oid)::text AS value, owner.relname AS owner
  FROM pg_class AS sequence
  LEFT JOIN pg_depend ON objid = sequence.oid AND classid = 'pg_class'::regclass AND deptype IN ('a', 'i')
  LEFT JOIN pg_class AS owner ON owner.oid = refobjid
  WHERE sequence.relnamespace = ${HERE} AND sequence.relkind = 'S'
    AND pg_has_role(sequence.relowner, 'USAGE')`

/** What an extension has put there is not Postern's to drop. */
const OBJECTS = `
  SELECT kind, name, reference FROM (
    SELECT oid, CASE relkind WHEN 'S' THEN 'SEQUENCE' WHEN 'v' THEN 'VIEW' ELSE 'TABLE' END, relname, oid::regclass::text
      FROM pg_class WHERE relnamespace = ${HERE} AND relkind IN ('r', 'S', 'v')
    UNION ALL SELECT oid, 'ROUTINE', proname, oid::regprocedure::text FROM pg_proc WHERE pronamespace = ${HERE}
    UNION ALL SELECT oid, 'TYPE', typname, oid::regtype::text FROM pg_type WHERE typnamespace = ${HERE} AND typtype = 'e'
  ) AS objects (id, kind, name, reference)
  WHERE id NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')`

const FOREIGN_KEYS = `
  SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS remove,
    format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(pg_constraint.oid)) AS add
  FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid
  WHERE contype = 'f' AND relnamespace = ${HERE} AND relname = ANY($1)`

/** Another program may keep things in the same schema. Postern's are those that its migrations name. */
function ownNames(): Set<string> {
  const named = /\b(?:TABLE|FUNCTION|PROCEDURE|SEQUENCE|VIEW|TYPE|RENAME TO)\s+(?:IF NOT EXISTS\s+)?"?(\w+)/gi
  const text = knownMigrations().map(migrationText).join('\n')
  return new Set([...text.matchAll(named)].flatMap(([, name = '']) => [name, name.toLowerCase()]))
}

export async function findTables(client: ClientBase): Promise<Manifest['tables']> {
  const own = ownNames()
  const { rows } = await client.query<Manifest['tables'][number]>(TABLES)
  return rows.filter(({ name }) => own.has(name))
}

export async function findSequences(client: ClientBase): Promise<Manifest['sequences']> {
  const own = ownNames()
  const { rows } = await client.query<{ name: string; value: string | null; owner: string | null }>(SEQUENCES)
  return rows.flatMap(({ name, value, owner }) => (value && own.has(owner ?? name) ? [{ name, value }] : []))
}

/** After a newer Postern, nobody knows which things are its own, so then they all go. */
export async function dropSchema(client: ClientBase, isNewer: boolean): Promise<void> {
  const own = ownNames().add('_migrations')
  const { rows } = await client.query<{ kind: string; name: string; reference: string }>(OBJECTS)
  for (const { kind, name, reference } of rows)
    if (isNewer || own.has(name)) await client.query(`DROP ${kind} IF EXISTS ${reference} CASCADE`)
}

/** Lets rows arrive in any order and as they are. It needs only the tables' owner, not a superuser. */
export async function withoutKeysAndTriggers(
  client: ClientBase,
  tables: readonly string[],
  load: () => Promise<void>,
): Promise<void> {
  const { rows: keys } = await client.query<{ remove: string; add: string }>(FOREIGN_KEYS, [tables])
  const triggers = (verb: string): string[] =>
    tables.map((name) => `ALTER TABLE ${quote(name)} ${verb} TRIGGER USER`)
  await client.query([...keys.map((key) => key.remove), ...triggers('DISABLE')].join(';'))
  await load()
  await client.query([...keys.map((key) => key.add), ...triggers('ENABLE')].join(';'))
}
