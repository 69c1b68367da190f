import { foldDomain, isDomain } from '@postern/analyzers'
import { z } from 'zod'
import { Forbidden, InputError, messageOf } from '../errors.ts'
import { isRange } from '../senders/sections.ts'
import { findList, findSetting } from '../settings/catalogue.ts'
import { storePlan } from '../settings/editing.ts'
import { listKind } from '../settings/list-file.ts'
import { planSetting } from '../settings/plan.ts'
import { type Line, withoutComment } from '../settings/text-file.ts'
import { counted, type FileKind, type Reading, type TransferNeeds } from '../settings/transfer.ts'
import olderNames from './older-names.json' with { type: 'json' }
import { homeOf } from './settings-file.ts'

/** These files were searched for any piece of text, so a line that is no entry here is reported, and not a fault. */
function usableLines({ lines, ignore, file }: Reading, check: (text: string) => unknown): Line[] {
  const usable = lines.flatMap((line) => {
    const text = withoutComment(line.text)
    try {
      check(text)
      return { ...line, text }
    } catch (error) {
      ignore(line, `${messageOf(error)}.`)
      return []
    }
  })
  if (usable.length === 0 && lines.length > 0)
    throw new InputError(`${file.name} has no line that Postern can use. Is it another kind of file?`)
  return usable
}

function looseList(needs: TransferNeeds, name: string): FileKind {
  const list = findList(needs.catalogue, name)
  const strict = listKind(needs, list)
  return {
    write: strict.write,
    isImportOnly: true,
    read: async (tx, reading) =>
      `${await strict.read(tx, { ...reading, lines: usableLines(reading, list.kind.parse) })} for ${list.title}`,
  }
}

function hostOrRange(text: string): string {
  if (isRange(text)) return text
  if (!isDomain(foldDomain(text)) || !/[a-z]/i.test(text))
    throw new Error(`"${text}" is not a host name, an address or a range`)
  return foldDomain(text)
}

/** The hosts that mail passes on its way here, whose Received lines are our own. */
function localHosts(needs: TransferNeeds): FileKind {
  const setting = findSetting(needs.catalogue, 'network.trustedRelays')
  const write: FileKind['write'] = async (db, scope) => {
    if (!(await homeOf(db, scope, setting)))
      throw new Forbidden(
        'Trusted relays serve the whole installation: use Server settings, or --installation',
      )
    const row = await db.setting.findUnique({
      where: { layer_key: { layer: 'installation', key: setting.key } },
    })
    return z.array(z.string()).parse(row?.value ?? [])
  }
  return {
    write,
    isOperatorOnly: true,
    async read(tx, reading) {
      const kept = await write(tx, reading.scope)
      const hosts = usableLines(reading, hostOrRange).map(({ text }) => hostOrRange(text))
      const value = [...new Set([...(reading.replace ? [] : kept), ...hosts])].sort()
      await storePlan(
        needs,
        tx,
        {},
        { settings: [planSetting(await needs.layers.layersOf({}), setting, value)] },
        reading,
      )
      return counted(value.length, 'trusted relay')
    },
  }
}

/** .nobounce and the other lists with one entry a line. */
export function olderListKinds(needs: TransferNeeds): [string, FileKind][] {
  const lists = Object.entries(olderNames.looseLists).map(([kind, list]): [string, FileKind] => [
    kind,
    looseList(needs, list),
  ])
  return [...lists, ['localhostfile', localHosts(needs)]]
}
