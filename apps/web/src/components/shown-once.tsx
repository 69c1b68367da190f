import { Button, Code, CopyButton, Group, Stack, Text } from '@mantine/core'
import { modals } from '@mantine/modals'
import type { ReactElement } from 'react'

interface Props {
  intro: string
  secret: string
  onDone(): void
}

export function ShownOnce({ intro, secret, onDone }: Props): ReactElement {
  return (
    <Stack>
      <Text size="sm">{intro}</Text>
      <Code block fz="sm" style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere', userSelect: 'all' }}>
        {secret}
      </Code>
      <Group gap="xs">
        <Button onClick={onDone}>Done</Button>
        {/* Browsers offer the clipboard only over HTTPS. */}
        {window.isSecureContext && (
          <CopyButton value={secret}>
            {({ copied, copy }) => (
              <Button variant="default" onClick={copy}>
                {copied ? 'Copied' : 'Copy'}
              </Button>
            )}
          </CopyButton>
        )}
      </Group>
    </Stack>
  )
}

/** A dialog for a secret that the server will not give again, so a stray click does not close it. */
export function showOnce(title: string, intro: string, secret: string): void {
  const id = modals.open({
    title,
    size: 'lg',
    closeOnClickOutside: false,
    children: <ShownOnce intro={intro} secret={secret} onDone={() => modals.close(id)} />,
  })
}
