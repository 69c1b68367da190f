import { Box, Button, Group, Kbd, Menu } from '@mantine/core'
import type { JailAction } from '@postern/shared'
import { IconArrowBackUp, IconChevronDown, IconLockOpen, IconTrash, IconUserPlus } from '@tabler/icons-react'
import { Fragment, type ReactElement } from 'react'
import { useGet } from '../app/requests.ts'
import { useForwardingActions } from '../forwarding/offers.ts'
import { useSession } from '../login/session.ts'
import { ACTION_TITLES, type Acting } from './acting.tsx'
import { exportMessages } from './exporting.ts'
import type { Target } from './selection.ts'
import { ACTION_KEYS } from './shortcuts.tsx'

interface Props {
  target: Target
  acting: Acting
  isInBin: boolean
}

const LISTS: JailAction[] = [
  'friend',
  'friend-domain',
  'spammer',
  'spammer-domain',
  'mailing-list',
  'to-list',
]

const mayRelease = (target: Target): boolean =>
  'query' in target || target.items.some((item) => item.canRelease && !item.releasedAt)

/** The items of a menu: under "More", and on a right click, where `isWhole` adds what the buttons do. */
export function ActionItems({
  target,
  acting,
  isInBin,
  isWhole,
}: Props & { isWhole?: boolean }): ReactElement {
  const hasLists = useSession().data?.rights.changeSettings
  const releases: JailAction[] = hasLists ? ['release', 'release-friend'] : ['release']
  const groups: JailAction[][] = [
    isWhole && mayRelease(target) ? releases : [],
    ['good', 'spam'],
    hasLists ? LISTS : [],
    [
      ...(useGet<{ actions: JailAction[] }>('/replies/offered').data?.actions ?? []),
      ...useForwardingActions(),
    ],
    ['rescore', 'bayes'],
  ]
  const removals: JailAction[] = isInBin ? ['restore', 'delete'] : ['bin']
  const itemFor = (action: JailAction): ReactElement => (
    <Menu.Item
      key={action}
      py={5}
      onClick={() => acting.act(action, target)}
      rightSection={
        ACTION_KEYS[action] && (
          <Kbd size="xs" aria-hidden visibleFrom="sm">
            {ACTION_KEYS[action]}
          </Kbd>
        )
      }
    >
      {ACTION_TITLES[action]}
    </Menu.Item>
  )
  return (
    <>
      {groups
        .filter((group) => group.length > 0)
        .map((group) => (
          <Fragment key={group[0]}>
            {group.map(itemFor)}
            <Menu.Divider />
          </Fragment>
        ))}
      {'items' in target && target.items.length === 1 && (
        <Menu.Item py={5} onClick={() => exportMessages(target, 'eml')}>
          Export as .eml
        </Menu.Item>
      )}
      <Menu.Item py={5} onClick={() => exportMessages(target, 'mbox')}>
        Export as mbox
      </Menu.Item>
      {isWhole && removals.map(itemFor)}
    </>
  )
}

export function ActionButtons({
  releaseLabel = 'Release',
  ...props
}: Props & { releaseLabel?: string }): ReactElement {
  const { target, acting, isInBin } = props
  const hasLists = useSession().data?.rights.changeSettings
  const button = (action: JailAction): object => ({
    size: 'sm',
    px: 'sm',
    variant: 'default',
    disabled: acting.isBusy,
    onClick: () => acting.act(action, target),
  })
  return (
    <Group gap="xs">
      <Button
        {...button('release')}
        variant="filled"
        disabled={acting.isBusy || !mayRelease(target)}
        leftSection={<IconLockOpen size={16} />}
      >
        {releaseLabel}
      </Button>
      {hasLists && mayRelease(target) && (
        <Button
          {...button('release-friend')}
          variant="light"
          aria-label={ACTION_TITLES['release-friend']}
          leftSection={<IconUserPlus size={16} />}
        >
          <Box component="span" visibleFrom="sm">
            {ACTION_TITLES['release-friend']}
          </Box>
          <Box component="span" hiddenFrom="sm">
            Release and befriend
          </Box>
        </Button>
      )}
      {isInBin && (
        <Button {...button('restore')} leftSection={<IconArrowBackUp size={16} />}>
          Restore
        </Button>
      )}
      <Button {...button(isInBin ? 'delete' : 'bin')} leftSection={<IconTrash size={16} />}>
        {ACTION_TITLES[isInBin ? 'delete' : 'bin']}
      </Button>
      <Menu position="bottom-end" shadow="md">
        <Menu.Target>
          <Button
            size="sm"
            px="sm"
            variant="default"
            disabled={acting.isBusy}
            rightSection={<IconChevronDown size={16} />}
          >
            More
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <ActionItems {...props} />
        </Menu.Dropdown>
      </Menu>
    </Group>
  )
}
