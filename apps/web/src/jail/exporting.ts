import { request } from '../app/api.ts'
import { showError, withQuery } from '../app/requests.ts'
import type { Target } from './selection.ts'

function save(href: string, name: string): void {
  Object.assign(document.createElement('a'), { href, download: name }).click()
}

async function download(name: string, ...call: Parameters<typeof request>): Promise<void> {
  const address = URL.createObjectURL(await (await request(...call)).blob())
  save(address, name)
  setTimeout(() => URL.revokeObjectURL(address), 60_000)
}

/** One message as .eml, or any number as mbox. */
export function exportMessages(target: Target, format: 'eml' | 'mbox'): void {
  // Every match may be gigabytes, which the browser then streams to disk.
  if ('query' in target) {
    save(withQuery('/api/v1/messages/export', target.query), 'mail-jail.mbox')
    return
  }
  const ids = target.items.map((item) => item.id)
  const saved =
    format === 'eml'
      ? download(`${ids[0]}.eml`, 'GET', `/messages/${ids[0]}/export`)
      : download('mail-jail.mbox', 'POST', '/messages/export', { ids })
  saved.catch(showError)
}
