import { Group, NumberInput, Text } from '@mantine/core'
import type { FieldSchema, LayerName, SectionView } from '@postern/shared'
import { useLocation } from '@tanstack/react-router'
import { type ReactElement, type ReactNode, useEffect, useRef } from 'react'
import type { Edited } from './edits.ts'
import { Field } from './fields/field.tsx'
import { inWords, type Size, sizeOf, withUnit } from './fields/shapes.ts'
import { Origin } from './layer-badge.tsx'
import classes from './settings.module.css'

interface RowProps {
  /** What follows the # in a link to it. */
  anchor: string
  title: string
  help: string | undefined
  layer: LayerName
  edited: Pick<Edited<unknown>, 'isUnsaved' | 'onReset'>
  isLocked: boolean
  size: Size
  children: ReactNode
}

function Row({ anchor, title, help, layer, edited, isLocked, size, children }: RowProps): ReactElement {
  const isTarget = useLocation().hash === anchor
  const row = useRef<HTMLFieldSetElement>(null)
  useEffect(() => {
    if (!isTarget) return
    // The page loads after the browser has looked for the anchor, and lists above it load later still.
    const show = (): void => row.current?.scrollIntoView({ block: 'center' })
    const observer = new ResizeObserver(show)
    observer.observe(document.body)
    const timer = setTimeout(() => observer.disconnect(), 2000)
    return () => {
      clearTimeout(timer)
      observer.disconnect()
    }
  }, [isTarget])
  return (
    <fieldset
      ref={row}
      id={anchor}
      aria-label={`${title}, with its layer`}
      aria-current={isTarget}
      className={classes.row}
    >
      <div className={classes.words}>
        <Group gap="xs">
          <Text size="sm" fw={600}>
            {title}
          </Text>
          <Origin
            label={title}
            layer={layer}
            isUnsaved={edited.isUnsaved}
            onReset={isLocked ? undefined : edited.onReset}
          />
        </Group>
        <Text size="sm" c="dimmed">
          {help}
        </Text>
      </div>
      <div className={classes.control} data-size={size}>
        {children}
      </div>
    </fieldset>
  )
}

interface SettingProps {
  setting: SectionView['settings'][number]
  edited: Edited<unknown>
  isLocked: boolean
  error: string | undefined
}

export function SettingRow({ setting, edited, isLocked, error }: SettingProps): ReactElement {
  const schema: FieldSchema = setting.schema
  const title = schema.title ?? inWords(setting.key.replace(/^.*\./, ''))
  return (
    <Row
      anchor={setting.key}
      title={withUnit(title, setting.key)}
      help={schema.description}
      layer={setting.layer}
      edited={edited}
      isLocked={isLocked}
      size={sizeOf(schema)}
    >
      <Field
        schema={schema}
        label={title}
        value={edited.value}
        onChange={edited.onChange}
        disabled={isLocked}
        error={error}
      />
    </Row>
  )
}

interface FindingProps {
  finding: SectionView['findings'][number]
  edited: Edited<number | string>
  isLocked: boolean
}

export function FindingRow({ finding: { code, help, layer }, edited, isLocked }: FindingProps): ReactElement {
  return (
    <Row
      anchor={code}
      title={inWords(code)}
      help={help}
      layer={layer}
      edited={edited}
      isLocked={isLocked}
      size="small"
    >
      <NumberInput
        aria-label={`Points for ${inWords(code)}`}
        w={110}
        step={10}
        allowDecimal={false}
        value={edited.value}
        onChange={edited.onChange}
        disabled={isLocked}
      />
    </Row>
  )
}
