import { Button, Group, SimpleGrid, Stack, Text, TextInput, Title } from '@mantine/core'
import type { SectionSummary } from '@postern/shared'
import { IconSearch } from '@tabler/icons-react'
import { Link } from '@tanstack/react-router'
import { type ReactElement, useState } from 'react'
import { useGet } from '../app/requests.ts'
import { useUrlState } from '../app/url-state.ts'
import { Loaded } from '../components/loaded.tsx'
import { Page } from '../components/page.tsx'
import { Notice } from '../components/states.tsx'
import { useLayer } from './layer.ts'
import { Tag } from './layer-badge.tsx'
import classes from './settings.module.css'
import { UserPicker } from './user-picker.tsx'

const MOST_USED = [
  'score',
  'friends',
  'spammers',
  'mailinglists',
  'powerfilter',
  'goodwords',
  'badwords',
  'attachments',
  'bayes',
]

function groupsOf(sections: SectionSummary[]): [string, SectionSummary[]][] {
  const rest = sections
    .filter(({ id }) => !MOST_USED.includes(id))
    .sort((a, b) => a.title.localeCompare(b.title))
  const groups: [string, SectionSummary[]][] = [
    ['Most used', MOST_USED.flatMap((id) => sections.filter((section) => section.id === id))],
    ['General', rest.filter(({ isAnalyzer }) => !isAnalyzer)],
    ['More checks', rest.filter(({ isAnalyzer }) => isAnalyzer)],
  ]
  return groups.filter(([, members]) => members.length > 0)
}

function SectionCard({ section }: { section: SectionSummary }): ReactElement {
  const { path, user } = useLayer()
  return (
    <Link to={`${path}/${section.id}`} search={{ user }} className={classes.card}>
      <Group gap={6}>
        <Text fw={600} mr="auto">
          {section.title}
        </Text>
        {section.isLocked && <Tag>Locked</Tag>}
        {!section.isEnabled && <Tag>Off</Tag>}
        {section.changes > 0 && <Tag isStrong>{section.changes.toLocaleString()} set here</Tag>}
      </Group>
      <Text size="sm" c="dimmed" lineClamp={2} mt={4}>
        {section.help}
      </Text>
    </Link>
  )
}

function Sections({ sections, search }: { sections: SectionSummary[]; search: string }): ReactElement {
  const words = search.toLowerCase().split(/\s+/)
  const found = sections.filter(({ title, help, keywords }) =>
    words.every((word) => `${title} ${help} ${keywords}`.toLowerCase().includes(word)),
  )
  if (found.length === 0)
    return (
      <Notice icon={<IconSearch />} title="No setting has those words">
        Try one word, such as “threshold” or “links”.
      </Notice>
    )
  return (
    <Stack gap="lg">
      {groupsOf(found).map(([title, members]) => (
        <section key={title}>
          <Title order={2} size="h6" mb="xs">
            {title}
          </Title>
          <SimpleGrid cols={{ base: 1, xs: 2, lg: 3 }} spacing="sm">
            {members.map((section) => (
              <SectionCard key={section.id} section={section} />
            ))}
          </SimpleGrid>
        </section>
      ))}
    </Stack>
  )
}

export function OverviewPage(): ReactElement {
  const layer = useLayer()
  const [, changeUrl] = useUrlState()
  const [search, setSearch] = useState('')
  const overview = useGet<{ sections: SectionSummary[] }>(layer.api)
  const back = layer.user && (
    <Button variant="default" onClick={() => changeUrl({ user: undefined })}>
      Back to everyone’s
    </Button>
  )
  return (
    <Page title={layer.title} intro={layer.intro} actions={back}>
      <Group gap="sm">
        <TextInput
          type="search"
          aria-label="Find a setting"
          placeholder="Find a setting"
          leftSection={<IconSearch size={16} />}
          value={search}
          onChange={(event) => setSearch(event.currentTarget.value)}
          flex="2 1 240px"
        />
        {layer.name === 'tenant' && (
          <UserPicker label="Open one user’s settings" onPick={(user) => changeUrl({ user })} />
        )}
      </Group>
      <Loaded query={overview}>{({ sections }) => <Sections sections={sections} search={search} />}</Loaded>
    </Page>
  )
}
