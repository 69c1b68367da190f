import { Badge, Group, Highlight, Paper, Stack, Tabs, Text, Title } from '@mantine/core'
import type { MessageBody as Body, JailMessage, MessageSource } from '@postern/shared'
import { IconPaperclip } from '@tabler/icons-react'
import { useQuery } from '@tanstack/react-query'
import type { ReactElement, ReactNode } from 'react'
import { api } from '../app/api.ts'
import { fileSize } from '../components/formats.ts'
import { Loaded } from '../components/loaded.tsx'

const MOST_LINKS = 100

export function Highlighted({ text, matches }: { text: string; matches: string[] }): ReactElement {
  return (
    <Highlight component="span" inherit highlight={matches}>
      {text}
    </Highlight>
  )
}

function Source({ id, form }: { id: string; form: 'raw' | 'decoded' }): ReactElement {
  const query = useQuery({
    queryKey: ['source', id, form],
    queryFn: () => api<MessageSource>('GET', `/messages/${id}/source?form=${form}`),
    staleTime: Number.POSITIVE_INFINITY,
  })
  return (
    <Loaded query={query}>
      {({ text, isCut }) => (
        <Text component="pre" ff="monospace" size="xs" style={{ whiteSpace: 'pre-wrap' }}>
          {text}
          {isCut && '\n\n… Export the message to see the rest.'}
        </Text>
      )}
    </Loaded>
  )
}

/** They are never links here: the point is to see where they would lead. */
function Links({ links }: Pick<Body, 'links'>): ReactNode {
  if (links.length === 0) return null
  return (
    <Stack component="section" aria-label="Links" gap={6}>
      <Title order={3} size="h6">
        Where its links lead
      </Title>
      {links.slice(0, MOST_LINKS).map(({ text, url, host }) => (
        <div key={`${text} ${url}`}>
          <Text size="sm">
            {text && <bdi>“{text}” → </bdi>}
            <b>{host}</b>
          </Text>
          <Text size="xs" c="dimmed" lineClamp={2}>
            {url}
          </Text>
        </div>
      ))}
      {links.length > MOST_LINKS && (
        <Text size="sm">And {links.length - MOST_LINKS} more, which the source shows.</Text>
      )}
    </Stack>
  )
}

function PlainText({ body: { text, matches, attachments, links } }: { body: Body }): ReactElement {
  return (
    <Stack>
      <Text dir="auto" size="sm" c={text.trim() ? undefined : 'dimmed'} style={{ whiteSpace: 'pre-wrap' }}>
        <Highlighted text={text.trim() || 'This message has no text.'} matches={matches} />
      </Text>
      {attachments.length > 0 && (
        <Group component="section" aria-label="Attachments" gap="xs">
          {attachments.map(({ name, type, size }) => (
            <Badge
              key={`${name} ${size}`}
              title={type}
              variant="default"
              size="lg"
              radius="sm"
              tt="none"
              fw={500}
              maw="100%"
              leftSection={<IconPaperclip size={14} />}
            >
              {name} · {fileSize(size)}
            </Badge>
          ))}
        </Group>
      )}
      <Links links={links} />
    </Stack>
  )
}

export function MessageBody({ message: { id, body, canRelease } }: { message: JailMessage }): ReactElement {
  return (
    <Paper withBorder flex="3 1 360px" miw={0}>
      {body ? (
        <Tabs defaultValue="text" keepMounted={false}>
          <Tabs.List px="xs">
            <Tabs.Tab value="text">Text</Tabs.Tab>
            {body.hasHtml && <Tabs.Tab value="html">HTML</Tabs.Tab>}
            {canRelease && <Tabs.Tab value="raw">Source</Tabs.Tab>}
            {canRelease && <Tabs.Tab value="decoded">Decoded</Tabs.Tab>}
          </Tabs.List>
          <Tabs.Panel value="text" p="md">
            <PlainText body={body} />
          </Tabs.Panel>
          <Tabs.Panel value="html">
            <Text size="xs" c="dimmed" px="md" py="xs">
              Nothing here runs or loads from outside, and links only show where they lead.
            </Text>
            <iframe
              title="HTML preview"
              sandbox=""
              src={`/api/v1/messages/${id}/preview`}
              style={{ display: 'block', width: '100%', height: '60dvh', border: 0 }}
            />
          </Tabs.Panel>
          {(['raw', 'decoded'] as const).map((form) => (
            <Tabs.Panel key={form} value={form} p="md">
              <Source id={id} form={form} />
            </Tabs.Panel>
          ))}
        </Tabs>
      ) : (
        <Text c="dimmed" size="sm" p="md">
          Only its recipient may read this message. You can see the report, and release it.
        </Text>
      )}
    </Paper>
  )
}
