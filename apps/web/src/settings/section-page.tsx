import { Alert, Anchor, Button, Group, Paper, Stack, Text } from '@mantine/core'
import type { SectionView } from '@postern/shared'
import { IconChevronLeft, IconInfoCircle, IconLock } from '@tabler/icons-react'
import { Link, useBlocker } from '@tanstack/react-router'
import { type ReactElement, Suspense } from 'react'
import { api } from '../app/api.ts'
import { refreshAll, useChange, useGet } from '../app/requests.ts'
import { usePathPart } from '../app/url-state.ts'
import { Loaded } from '../components/loaded.tsx'
import { Page, Panel } from '../components/page.tsx'
import { Loading } from '../components/states.tsx'
import { useEdits } from './edits.ts'
import { useLayer } from './layer.ts'
import { Lists } from './lists/lists.tsx'
import { EXTRA_PANELS } from './panels.ts'
import { FindingRow, SettingRow } from './rows.tsx'
import classes from './settings.module.css'
import { TemplatePreview } from './template-preview.tsx'
import { WhatIfButton } from './what-if/what-if-button.tsx'

function Section({ section }: { section: SectionView }): ReactElement {
  const layer = useLayer()
  const edits = useEdits(section, layer.name)
  const { id, settings, findings, isLocked } = section
  const save = useChange(() => api('PATCH', layer.api, edits.draft), {
    done: 'Saved',
    isQuiet: true,
    // The edits stay on the screen until the saved values can take their place.
    onSuccess: () => refreshAll().then(edits.discard),
  })
  useBlocker({
    disabled: edits.count === 0,
    shouldBlockFn: () => !window.confirm('Leave without saving your changes?'),
  })
  const fault = edits.count > 0 ? save.error?.message : undefined
  const faulty = settings.find(({ key }) => fault?.startsWith(`${key}: `))
  const cause = faulty && fault?.slice(faulty.key.length + 2)
  function discard(): void {
    edits.discard()
    save.reset()
  }

  return (
    <Stack>
      {isLocked && (
        <Alert variant="default" icon={<IconLock />} title="Locked">
          A master has locked this page for {layer.user ?? 'you'}, so the organisation’s settings apply.
        </Alert>
      )}
      {section.hasMoreAbove && (
        <Text size="sm" c="dimmed" display="flex" style={{ gap: 6 }}>
          <IconInfoCircle size={18} style={{ flex: 'none' }} />
          {settings.length > 0 ? 'Some of this' : 'This'} is set by{' '}
          {layer.name === 'user' ? 'a master, for everyone' : 'the operator, in Server settings'}.
        </Text>
      )}
      <Suspense fallback={<Loading />}>
        <Lists section={section} />
        {EXTRA_PANELS[id]?.map((Extra, index) => (
          <Extra key={index} layer={layer} section={section} />
        ))}
      </Suspense>
      {settings.length > 0 && (
        <Panel title="Options">
          <div>
            {settings.map((setting) => (
              <SettingRow
                key={setting.key}
                setting={setting}
                edited={edits.of(setting.key, setting)}
                isLocked={isLocked}
                error={setting === faulty ? cause : undefined}
              />
            ))}
          </div>
        </Panel>
      )}
      <TemplatePreview section={section} edits={edits} />
      {findings.length > 0 && (
        <Panel
          title="Points"
          intro="What each finding adds to a message’s score. Points below zero count in its favour."
        >
          <div>
            {findings.map((finding) => (
              <FindingRow
                key={finding.code}
                finding={finding}
                edited={edits.of<number | string>(finding.code, finding)}
                isLocked={isLocked || !section.mayChangePoints}
              />
            ))}
          </div>
        </Panel>
      )}
      {edits.count > 0 && (
        <Paper
          component="section"
          aria-label="Unsaved changes"
          withBorder
          shadow="md"
          p="sm"
          className={classes.bar}
        >
          <Group gap="xs">
            <Text size="sm" flex="1 1 280px" role="status" fw={fault ? 600 : 400}>
              {fault
                ? `Not saved. ${faulty ? `${faulty.schema.title}: ${cause}` : fault}`
                : `${edits.count} unsaved ${edits.count === 1 ? 'change' : 'changes'}`}
            </Text>
            <Button variant="default" onClick={discard}>
              Discard
            </Button>
            {(section.isAnalyzer || id === 'score') && <WhatIfButton draft={edits.draft} onSaved={discard} />}
            <Button loading={save.isPending} onClick={() => save.mutate()}>
              Save
            </Button>
          </Group>
        </Paper>
      )}
    </Stack>
  )
}

export function SectionPage(): ReactElement {
  const layer = useLayer()
  const path = `${layer.api}/sections/${encodeURIComponent(usePathPart('section'))}`
  const section = useGet<SectionView>(path)
  return (
    <div style={{ maxWidth: 920 }}>
      <Group px={{ base: 'md', sm: 'xl' }} pt="md" mb={{ base: -8, sm: -24 }} pos="relative">
        <Anchor
          size="sm"
          renderRoot={(props) => (
            <Link {...props} to={layer.path} search={{ user: layer.user }} activeOptions={{ exact: true }} />
          )}
        >
          <IconChevronLeft size={14} style={{ verticalAlign: -2 }} />{' '}
          {layer.user ? layer.title : `All ${layer.title.toLowerCase()}`}
        </Anchor>
      </Group>
      <Loaded query={section}>
        {(data) => (
          <Page title={data.title} intro={data.help}>
            <Section key={path} section={data} />
          </Page>
        )}
      </Loaded>
    </div>
  )
}
