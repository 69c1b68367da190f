import { Button, Group, Text } from '@mantine/core'
import { modals } from '@mantine/modals'
import { notifications } from '@mantine/notifications'
import type { ActionResult, JailAction, JailItem } from '@postern/shared'
import { useRef, useState } from 'react'
import { api, queryClient } from '../app/api.ts'
import { refreshAll, showDone, showError } from '../app/requests.ts'
import { counted } from '../components/formats.ts'
import { Results } from './results.tsx'
import { itemsOf, type Target } from './selection.ts'

export interface Acting {
  act(action: JailAction, target: Target): Promise<void>
  /** Takes the last messages that were binned back out. */
  undo(): void
  isBusy: boolean
}

const AT_ONCE = 50
const PROGRESS = 'jail-progress'
const UNDO = 'jail-undo'

export const ACTION_TITLES: Record<JailAction, string> = {
  release: 'Release',
  'release-friend': 'Release and add to Friends',
  good: 'Mark as good',
  spam: 'Mark as spam',
  friend: 'Add sender to Friends',
  'friend-domain': 'Add domain to Friends',
  spammer: 'Add sender to Spammers',
  'spammer-domain': 'Add domain to Spammers',
  'mailing-list': 'Add to Mailing Lists',
  'to-list': 'Add to the To list',
  turing: 'Send a Turing test',
  stamp: 'Ask for a stamp',
  bounce: 'Bounce',
  relay: 'Relay to my other address',
  complain: 'Report as abuse',
  rescore: 'Rescore',
  bayes: 'Bayesian test',
  bin: 'Delete',
  restore: 'Restore',
  delete: 'Delete for good',
}

function ask(title: string, text: string, label: string): Promise<boolean> {
  return new Promise((resolve) =>
    modals.openConfirmModal({
      title,
      children: <Text size="sm">{text}</Text>,
      labels: { confirm: label, cancel: 'Cancel' },
      confirmProps: { color: 'red' },
      onConfirm: () => resolve(true),
      onClose: () => setTimeout(resolve, 0, false),
    }),
  )
}

async function isAgreed(action: JailAction, items: JailItem[], isEveryMatch: boolean): Promise<boolean> {
  const dangerous = items.filter((item) => item.dangerous && item.canRelease && !item.releasedAt)
  const all = counted(items.length, 'message')
  if (action.startsWith('release') && dangerous.length > 0) {
    const which =
      items.length === 1
        ? 'This message holds'
        : `Of ${all}, ${dangerous.length} ${dangerous.length === 1 ? 'holds' : 'hold'}`
    const text = `${which} something that can harm your computer. It will arrive as it was sent, with nothing removed.`
    return ask('Release a dangerous original?', text, 'Release anyway')
  }
  if (action === 'delete') return ask(`Delete ${all} for good?`, 'This cannot be undone.', 'Delete for good')
  if (action === 'bounce')
    return ask(`Bounce ${all}?`, 'The sender is told that your address does not exist.', 'Bounce')
  if (action === 'complain') {
    const text = 'The headers and text go to whoever answers for the sender, with your addresses hidden.'
    return ask(`Report ${all} as abuse?`, text, 'Report')
  }
  if (!isEveryMatch || action === 'bin') return true
  return ask(`${ACTION_TITLES[action]}?`, `This applies to every match: ${all}.`, ACTION_TITLES[action])
}

async function send(action: JailAction, items: JailItem[]): Promise<ActionResult[]> {
  const results: ActionResult[] = []
  try {
    for (let at = 0; at < items.length; at += AT_ONCE) {
      const progress = {
        id: PROGRESS,
        loading: true,
        autoClose: false,
        message: `${at} of ${items.length} done…`,
      }
      if (at > 0) notifications[at === AT_ONCE ? 'show' : 'update'](progress)
      const ids = items.slice(at, at + AT_ONCE).map((item) => item.id)
      // `isAgreed` has warned of any danger.
      const answer = await api<{ results: ActionResult[] }>('POST', '/messages/actions', {
        action,
        ids,
        acceptDanger: true,
      })
      results.push(...answer.results)
    }
  } finally {
    notifications.hide(PROGRESS)
  }
  return results
}

/** `onDone` hears of the messages that an action has changed. */
export function useActing(onDone: (action: JailAction, ids: string[]) => void): Acting {
  const [isBusy, setBusy] = useState(false)
  const binned = useRef<JailItem[]>([])

  function undo(): void {
    notifications.hide(UNDO)
    if (binned.current.length > 0) void act('restore', { items: binned.current.splice(0) })
  }

  function offerUndo(items: JailItem[]): void {
    binned.current = items
    const message = (
      <Group justify="space-between" wrap="nowrap">
        {counted(items.length, 'message')} moved to the bin.
        <Button size="compact-sm" variant="light" onClick={undo}>
          Undo
        </Button>
      </Group>
    )
    notifications.hide(UNDO)
    notifications.show({ id: UNDO, message, autoClose: 10_000 })
  }

  function tell(action: JailAction, items: JailItem[], results: ActionResult[]): void {
    const [first] = results
    if (!first) return
    if (results.length === 1 && !first.isDone) showError(new Error(first.note))
    else if (results.some((result) => !result.isDone || result.report))
      modals.open({
        title: ACTION_TITLES[action],
        size: 'lg',
        children: <Results key={first.id} items={items} results={results} />,
      })
    else if (action === 'bin') offerUndo(items)
    else
      showDone(
        results.length === 1
          ? first.note
          : `${ACTION_TITLES[action]}: done for ${counted(results.length, 'message')}.`,
      )
  }

  async function act(action: JailAction, target: Target): Promise<void> {
    setBusy(true)
    try {
      const items = await itemsOf(target)
      if (items.length === 0 || !(await isAgreed(action, items, 'query' in target))) return
      const results = await send(action, items)
      tell(action, items, results)
      onDone(
        action,
        results.flatMap((result) => (result.isDone && !result.report ? result.id : [])),
      )
    } catch (error) {
      showError(error as Error)
    } finally {
      setBusy(false)
      void refreshAll()
      void queryClient.invalidateQueries({ queryKey: ['message'] })
    }
  }

  return { act, undo, isBusy }
}
