import { ActionIcon, Button, Group, Input, Paper, Stack, TextInput } from '@mantine/core'
import { IconPlus, IconTrash } from '@tabler/icons-react'
import type { ComponentType, ReactElement, ReactNode } from 'react'
import { type FieldProps, inWords, kindOf, plainSchema, sizeOf, startingValue } from './shapes.ts'

/** `Part` draws whatever is inside. */
type Props = FieldProps & { Part: ComponentType<FieldProps> }

const recordOf = (value: unknown): Record<string, unknown> => ({ ...Object(value) })

export function GroupField({ schema, value, onChange, disabled, Part }: Props): ReactElement {
  const { properties = {}, required = [] } = plainSchema(schema)
  const record = recordOf(value)
  const parts = Object.entries(properties).sort(
    ([, a], [, b]) => Number(sizeOf(a) === 'wide') - Number(sizeOf(b) === 'wide'),
  )
  return (
    <Group gap="sm" align="end">
      {parts.map(([name, part]) => (
        <div
          key={name}
          style={{
            flex: { small: '1 1 140px', line: '2 1 200px', wide: '1 1 100%' }[sizeOf(part)],
            minWidth: 0,
            paddingBottom: kindOf(part) === 'switch' ? 8 : 0,
          }}
        >
          <Part
            schema={part}
            label={part.title ?? inWords(name)}
            showsLabel
            isOptional={!required.includes(name) && part.default === undefined}
            value={record[name] ?? part.default}
            onChange={(changed) => onChange({ ...record, [name]: changed })}
            disabled={disabled}
          />
        </div>
      ))}
    </Group>
  )
}

interface RepeatedProps<Row> {
  field: FieldProps
  rows: Row[]
  /** Undefined when there is no room for another. */
  fresh: Row | undefined
  onChange(rows: Row[]): void
  children(row: Row, onChange: (row: Row) => void, label: string): ReactNode
}

function Repeated<Row>({ field, rows, fresh, onChange, children }: RepeatedProps<Row>): ReactElement {
  const { label, showsLabel, disabled, error } = field
  return (
    <Stack gap="xs" align="stretch">
      {showsLabel && rows.length > 0 && <Input.Label labelElement="div">{label}</Input.Label>}
      {rows.map((row, index) => (
        <Paper key={index} withBorder p="sm" role="group" aria-label={`${label} ${index + 1}`}>
          <Group gap="xs" wrap="nowrap" align="start">
            <div style={{ flex: 1, minWidth: 0 }}>
              {children(row, (changed) => onChange(rows.with(index, changed)), `${label} ${index + 1}`)}
            </div>
            <ActionIcon
              variant="subtle"
              color="gray"
              aria-label={`Remove ${label} ${index + 1}`}
              disabled={disabled}
              onClick={() => onChange(rows.toSpliced(index, 1))}
            >
              <IconTrash size={16} />
            </ActionIcon>
          </Group>
        </Paper>
      ))}
      {error && <Input.Error>{error}</Input.Error>}
      <div>
        <Button
          variant="default"
          size="xs"
          leftSection={<IconPlus size={14} />}
          disabled={disabled || fresh === undefined}
          onClick={() => fresh !== undefined && onChange([...rows, fresh])}
        >
          Add to {label.toLowerCase()}
        </Button>
      </div>
    </Stack>
  )
}

export function RowsField({ Part, ...field }: Props): ReactElement {
  const { items = {}, maxItems = Number.POSITIVE_INFINITY } = plainSchema(field.schema)
  const rows: unknown[] = Array.isArray(field.value) ? field.value : []
  return (
    <Repeated
      field={field}
      rows={rows}
      fresh={rows.length < maxItems ? startingValue(items) : undefined}
      onChange={(changed) => field.onChange(changed.length === 0 && field.isOptional ? undefined : changed)}
    >
      {(row, onChange, label) => (
        <Part schema={items} label={label} value={row} onChange={onChange} disabled={field.disabled} />
      )}
    </Repeated>
  )
}

/** An object whose names are the user's own. */
export function TableField({ Part, ...field }: Props): ReactElement {
  const { additionalProperties } = plainSchema(field.schema)
  const values = typeof additionalProperties === 'object' ? additionalProperties : {}
  const record = recordOf(field.value)
  return (
    <Repeated<[string, unknown]>
      field={field}
      rows={Object.entries(record)}
      fresh={'' in record ? undefined : ['', startingValue(values)]}
      onChange={(rows) => field.onChange(Object.fromEntries(rows))}
    >
      {([name, value], onChange, label) => (
        <Group gap="sm">
          <TextInput
            aria-label={`${label}: name`}
            flex="1 1 80px"
            value={name}
            disabled={field.disabled}
            onChange={(event) => onChange([event.currentTarget.value, value])}
          />
          <Part
            schema={values}
            label={`${label}: value`}
            value={value}
            onChange={(changed) => onChange([name, changed])}
            disabled={field.disabled}
          />
        </Group>
      )}
    </Repeated>
  )
}
