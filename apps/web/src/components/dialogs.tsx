import { Alert, Button, Group, Stack, Text } from '@mantine/core'
import { randomId } from '@mantine/hooks'
import { modals } from '@mantine/modals'
import type { ReactElement, ReactNode } from 'react'
import { useChange } from '../app/requests.ts'

/** Asks before something that cannot be undone. */
export function confirm(title: string, text: string, label: string, onConfirm: () => unknown): void {
  modals.openConfirmModal({
    title,
    children: <Text size="sm">{text}</Text>,
    labels: { confirm: label, cancel: 'Cancel' },
    confirmProps: { color: 'red' },
    onConfirm,
  })
}

export interface Fields {
  text(name: string): string
  all(name: string): string[]
  isOn(name: string): boolean
}

interface FormProps<Result> {
  submitLabel: string
  send(fields: Fields): Promise<Result>
  done?: string | ((result: Result) => string)
  onSuccess?(result: Result): unknown
  /** Inputs with a `name`. */
  children: ReactNode
  otherButtons?: ReactNode
}

export function fieldsOf(form: HTMLFormElement): Fields {
  const data = new FormData(form)
  return {
    text: (name) => String(data.get(name) ?? ''),
    all: (name) => data.getAll(name).map(String),
    isOn: (name) => data.has(name),
  }
}

/** A form that sends itself, and keeps what was typed if the server refuses it. */
export function Form<Result>({
  submitLabel,
  send,
  children,
  otherButtons,
  ...after
}: FormProps<Result>): ReactElement {
  const change = useChange(send, { ...after, isQuiet: true })
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault()
        change.mutate(fieldsOf(event.currentTarget))
      }}
    >
      <Stack>
        {children}
        {change.error && <Alert color="red">{change.error.message}</Alert>}
        <Group gap="xs">
          <Button type="submit" loading={change.isPending}>
            {submitLabel}
          </Button>
          {otherButtons}
        </Group>
      </Stack>
    </form>
  )
}

/** A form in a dialog, which closes once it is accepted. */
export function openForm<Result>(title: string, { onSuccess, ...form }: FormProps<Result>): void {
  function finish(result: Result): unknown {
    modals.close(id)
    return onSuccess?.(result)
  }
  // All dialogs share one place in the tree, so without a key a form would inherit the state of the one before.
  const id = modals.open({
    title,
    size: 'lg',
    closeOnClickOutside: false,
    children: <Form key={randomId()} {...form} onSuccess={finish} />,
  })
}
