import { Kbd, Table } from '@mantine/core'
import { useWindowEvent } from '@mantine/hooks'
import { modals } from '@mantine/modals'
import type { JailAction, JailItem } from '@postern/shared'
import { ACTION_TITLES, type Acting } from './acting.tsx'
import type { Selection } from './selection.ts'
import type { JailView } from './view.ts'

export const SEARCH_BOX = 'jail-search'

export const ACTION_KEYS: Partial<Record<JailAction, string>> = {
  release: 'r',
  'release-friend': 'f',
  good: 'g',
  spam: 's',
  bin: 'Delete',
}

const OTHER_KEYS = {
  j: 'Open the next message',
  k: 'Open the one before',
  x: 'Select the open message',
  a: 'Select all that are shown',
  z: 'Undo the last delete',
  '/': 'Search',
  Escape: 'Clear the selection, or close the message',
  '?': 'Show these shortcuts',
}

export function showShortcuts(): void {
  const actions = Object.entries(ACTION_KEYS).map(([action, key]) => [
    key,
    ACTION_TITLES[action as JailAction],
  ])
  const rows = [...actions, ...Object.entries(OTHER_KEYS)].map(([key, does]) => [
    <Kbd key={key}>{key}</Kbd>,
    does,
  ])
  modals.open({
    title: 'Keyboard shortcuts',
    children: <Table data={{ head: ['Key', 'Does'], body: rows }} />,
  })
}

function isTyping({ target, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  const isInField =
    target instanceof Element && target.closest('input:not([type=checkbox],[type=radio]), textarea, select')
  // A dialog may have closed itself on this very key, and taken its target along.
  const isGone = target instanceof Node && !target.isConnected
  return Boolean(
    isGone ||
      ctrlKey ||
      metaKey ||
      altKey ||
      isInField ||
      document.querySelector('[role=dialog], [role=menu]'),
  )
}

export function useShortcuts(
  { url, change, view }: JailView,
  items: JailItem[],
  selection: Selection,
  acting: Acting,
): void {
  const at = items.findIndex((item) => item.id === url.message)
  const open = items[at]
  const openAt = (index: number): unknown =>
    items[index] && change({ message: items[index].id }, { replace: true })
  const keys: Record<keyof typeof OTHER_KEYS, () => unknown> = {
    j: () => openAt(at + 1),
    k: () => openAt(at - 1),
    x: () => open && selection.toggle(open.id),
    a: selection.selectShown,
    z: acting.undo,
    '/': () => document.getElementById(SEARCH_BOX)?.focus(),
    Escape: () => (selection.items.length > 0 ? selection.clear() : change({ message: undefined })),
    '?': showShortcuts,
  }

  function act(action: JailAction): void {
    const target = selection.items.length > 0 ? selection.target : open && { items: [open] }
    if (target && !acting.isBusy)
      void acting.act(action === 'bin' && view === 'bin' ? 'delete' : action, target)
  }

  useWindowEvent(
    'keydown',
    (event) => {
      const action = Object.entries(ACTION_KEYS).find(([, key]) => key === event.key)?.[0]
      if (isTyping(event) || !(action || event.key in keys)) return
      event.preventDefault()
      // A key held down must not release message after message.
      if (action && !event.repeat) act(action as JailAction)
      if (!action) keys[event.key as keyof typeof keys]()
    },
    // While a menu that this key closes is still there.
    { capture: true },
  )
}
