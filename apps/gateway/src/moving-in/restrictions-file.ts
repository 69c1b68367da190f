import { AccountType, type Locks } from '@postern/shared'
import { findAccount } from '../accounts/tenants.ts'
import type { Transaction } from '../database/database.ts'
import type { Catalogue } from '../settings/catalogue.ts'
import type { Scope } from '../settings/layers.ts'
import { LOCKS_KEY } from '../settings/locks.ts'
import { listUserLocks, loadLocks, lockableSections, storeLocks } from '../settings/restrictions.ts'
import { counted, type FileKind, type Reading, type TransferNeeds, tenantKind } from '../settings/transfer.ts'
import { type IniEntry, readIni, switchOf } from './ini.ts'
import olderNames from './older-names.json' with { type: 'json' }
import { applySettings, formatSettings } from './settings-file.ts'

const OLDER = Object.entries(olderNames.sections)
const plain = (name: string): string => name.toLowerCase().replace(/\.analyzer$|[\s_-]/g, '')

function sectionNamed(catalogue: Catalogue, name: string): string | undefined {
  const wanted = OLDER.find(([older]) => plain(older) === plain(name))?.[1] ?? plain(name)
  return lockableSections(catalogue).find(({ id, title }) => wanted === id || wanted === plain(title))?.id
}

/** Whose locks a heading stands for, or why it is nobody's. */
async function scopeNamed(tx: Transaction, tenantId: string, heading: string): Promise<Scope | string> {
  if (heading === 'default') return { tenantId }
  const primary = await tx.domain.findFirst({
    where: { tenantId, primary: null },
    orderBy: { createdAt: 'asc' },
  })
  const address = heading.includes('@') ? heading : `${heading}@${primary?.name}`
  const account = await findAccount(tx, address)
  if (account?.tenantId !== tenantId) return `There is no account ${heading}. Import the accounts first.`
  if (account.type === AccountType.master)
    return `${heading} is a master, and restrictions never apply to masters.`
  return { tenantId, accountId: account.id }
}

async function readLocks(
  catalogue: Catalogue,
  tx: Transaction,
  tenantId: string,
  entries: IniEntry[],
  { ignore }: Reading,
): Promise<number> {
  let stored = 0
  for (const entry of entries) {
    const isLocked = !switchOf(entry)
    const id = sectionNamed(catalogue, entry.name)
    const scope = entry.section
      ? await scopeNamed(tx, tenantId, entry.section)
      : 'It is under neither [Default] nor an account.'
    if (typeof scope === 'string') ignore(entry.line, scope)
    else if (!id) ignore(entry.line, `Users have no settings named ${entry.name}.`)
    else {
      await storeLocks(tx, scope, { [id]: isLocked })
      stored++
    }
  }
  return stored
}

function formatLocks(heading: string, locks: Locks): string[] {
  const nameOf = (id: string): string =>
    OLDER.find(([, each]) => each === id)?.[0] ?? id.replace(/^./, (first) => first.toUpperCase())
  const lines = Object.entries(locks).map(([id, isLocked]) => `${nameOf(id)}=${isLocked ? 0 : 1}`)
  return lines.length > 0 ? [`[${heading}]`, ...lines.sort()] : []
}

/** Restrictions.INI, in which 0 locks and 1 opens. */
export function restrictionsKind(needs: TransferNeeds): FileKind {
  const names = olderNames.restrictions
  const kind = tenantKind(
    async (tx, tenantId, reading) => {
      const entries = readIni(reading.lines)
      if (reading.replace) await tx.setting.deleteMany({ where: { tenantId, key: LOCKS_KEY } })
      const isGeneral = ({ section }: IniEntry): boolean => section === 'general'
      await applySettings(needs, tx, names, entries.filter(isGeneral), reading)
      return counted(
        await readLocks(
          needs.catalogue,
          tx,
          tenantId,
          entries.filter((entry) => !isGeneral(entry)),
          reading,
        ),
        'restriction',
      )
    },
    async (db, tenantId) => [
      ...(await formatSettings(needs, db, names, { tenantId })),
      ...formatLocks('Default', await loadLocks(db, { tenantId })),
      ...(await listUserLocks(db, tenantId)).flatMap(({ address, locks }) => formatLocks(address, locks)),
    ],
  )
  return { ...kind, hasHeadings: true }
}
