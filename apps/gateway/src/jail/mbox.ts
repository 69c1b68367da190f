import { Forbidden, NotFound } from '../errors.ts'
import type { Entry } from './entries.ts'
import type { ReaderNeeds } from './readers.ts'
import { readOriginal } from './reading.ts'
import type { Viewer } from './scope.ts'

/** RFC 4155's separator, with the date as asctime writes it. */
function separatorOf({ message, receivedAt }: Entry): string {
  const [weekday = '', day, month, year, time] = receivedAt.toUTCString().split(' ')
  const sender = message.sender.replace(/[^!-~]/g, '_') || 'MAILER-DAEMON'
  return `From ${sender} ${weekday.slice(0, 3)} ${month} ${day} ${time} ${year}\n`
}

/** In the mboxrd form, whose quoting can be undone. What the viewer may not take is left out, and reported. */
export async function* toMbox(
  needs: ReaderNeeds,
  viewer: Viewer,
  entries: AsyncIterable<Entry> | Iterable<Entry>,
  onLeftOut: (entry: Entry) => void = () => {},
): AsyncGenerator<Buffer> {
  for await (const entry of entries) {
    try {
      const lines = (await readOriginal(needs, viewer, entry, 'export'))
        .toString('latin1')
        .replaceAll('\r\n', '\n')
      const quoted = lines.replace(/(?<=^|\n)(?=>*From )/g, '>')
      yield Buffer.from(`${separatorOf(entry)}${quoted}${quoted.endsWith('\n') ? '' : '\n'}\n`, 'latin1')
    } catch (error) {
      if (!(error instanceof Forbidden || error instanceof NotFound)) throw error
      onLeftOut(entry)
    }
  }
}
