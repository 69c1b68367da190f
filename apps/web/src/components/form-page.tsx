import { Alert, Button, Stack, Text, Title } from '@mantine/core'
import type { ReactElement, ReactNode, SubmitEvent } from 'react'
import { LoneCard } from './lone-page.tsx'

interface Props {
  title: string
  intro: string
  submitLabel: string
  status: { isPending: boolean; error: Error | null }
  onSubmit(field: (name: string) => string): void
  children: ReactNode
  /** Other ways on, below the button. */
  footer?: ReactNode
}

/** A page with one form on it, for visitors who are not logged in. */
export function FormPage({
  title,
  intro,
  submitLabel,
  status,
  onSubmit,
  children,
  footer,
}: Props): ReactElement {
  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault()
    const fields = new FormData(event.currentTarget)
    onSubmit((name) => String(fields.get(name) ?? ''))
  }
  return (
    <LoneCard>
      <form onSubmit={submit}>
        <Stack>
          <div>
            <Title order={1} size="h3">
              {title}
            </Title>
            <Text c="dimmed" size="sm" mt={4}>
              {intro}
            </Text>
          </div>
          {children}
          {status.error && <Alert color="red">{status.error.message}</Alert>}
          <Button type="submit" loading={status.isPending}>
            {submitLabel}
          </Button>
          {footer}
        </Stack>
      </form>
    </LoneCard>
  )
}
