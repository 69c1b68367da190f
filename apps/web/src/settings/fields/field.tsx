import {
  Button,
  Group,
  JsonInput,
  MultiSelect,
  NativeSelect,
  NumberInput,
  Switch,
  TagsInput,
  Textarea,
  TextInput,
} from '@mantine/core'
import { HIDDEN } from '@postern/shared'
import type { ReactElement } from 'react'
import { GroupField, RowsField, TableField } from './compound.tsx'
import { emptyValue, type FieldProps, type Kind, kindOf, plainSchema } from './shapes.ts'

type Common = { label?: string; 'aria-label'?: string; disabled: boolean; error: string | undefined }

function common({ label, showsLabel, disabled, error }: FieldProps): Common {
  return { ...(showsLabel ? { label } : { 'aria-label': label }), disabled, error }
}

const change = (props: FieldProps, value: string | number): void =>
  props.onChange(value === '' ? emptyValue(props) : value)
const textOf = ({ value }: FieldProps): string => String(value ?? '')
const textsOf = ({ value }: FieldProps): string[] => (Array.isArray(value) ? value.map(String) : [])

function changeAll({ onChange, isOptional }: FieldProps, values: unknown[]): void {
  onChange(values.length === 0 && isOptional ? undefined : values)
}

function NumberField(props: FieldProps): ReactElement {
  const isWhole = plainSchema(props.schema).type === 'integer'
  return (
    <NumberInput
      {...common(props)}
      w={props.showsLabel ? '100%' : 140}
      allowDecimal={!isWhole}
      step={isWhole ? 1 : 0.1}
      value={textOf(props)}
      // While it is typed, "0.50" is still text.
      onChange={(value) => change(props, value === '' || Number.isNaN(Number(value)) ? value : Number(value))}
    />
  )
}

function ChoiceField(props: FieldProps): ReactElement {
  const options = plainSchema(props.schema).enum ?? []
  const mayBeEmpty =
    props.isOptional || props.schema.anyOf?.some((member) => member.type === 'null' || member.const === '')
  return (
    <NativeSelect
      {...common(props)}
      miw={140}
      data={[...(mayBeEmpty ? [{ value: '', label: 'Not set' }] : []), ...options.map(String)]}
      value={textOf(props)}
      onChange={({ currentTarget }) =>
        change(props, options.find((each) => String(each) === currentTarget.value) ?? '')
      }
    />
  )
}

function ChoicesField(props: FieldProps): ReactElement {
  const options = plainSchema(plainSchema(props.schema).items ?? {}).enum ?? []
  return (
    <MultiSelect
      {...common(props)}
      searchable
      placeholder="Choose"
      data={options.map(String)}
      value={textsOf(props)}
      onChange={(texts) =>
        changeAll(
          props,
          options.filter((each) => texts.includes(String(each))),
        )
      }
    />
  )
}

function SecretField(props: FieldProps): ReactElement {
  const isStored = props.value === HIDDEN
  return (
    <Group gap="xs" wrap="nowrap" align="end">
      <TextInput
        {...common(props)}
        type="password"
        autoComplete="new-password"
        flex={1}
        placeholder={isStored ? 'Stored; type to replace' : 'Not set'}
        value={isStored ? '' : textOf(props)}
        onChange={(event) => change(props, event.currentTarget.value)}
      />
      {isStored && (
        <Button
          variant="default"
          aria-label={`Clear ${props.label}`}
          disabled={props.disabled}
          onClick={() => change(props, '')}
        >
          Clear
        </Button>
      )}
    </Group>
  )
}

/** The input has no time zone, and means the browser's. */
function MomentField(props: FieldProps): ReactElement {
  const date = new Date(textOf(props))
  const local = new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toJSON()
  return (
    <TextInput
      {...common(props)}
      type="datetime-local"
      value={local?.slice(0, 16) ?? ''}
      onChange={(event) => change(props, new Date(event.currentTarget.value).toJSON() ?? '')}
    />
  )
}

function LineField(props: FieldProps): ReactElement {
  const { format } = plainSchema(props.schema)
  if (format === 'date-time') return <MomentField {...props} />
  return (
    <TextInput
      {...common(props)}
      type={format === 'date' || format === 'time' ? format : 'text'}
      value={textOf(props)}
      onChange={(event) => change(props, event.currentTarget.value)}
    />
  )
}

/** For a shape that no form fits. Text that is not JSON goes to the server, which says what it expects. */
function JsonField(props: FieldProps): ReactElement {
  function read(text: string): unknown {
    try {
      return JSON.parse(text)
    } catch {
      return text
    }
  }
  const text = JSON.stringify(props.value, null, 2)
  return (
    <JsonInput
      {...common(props)}
      key={text}
      autosize
      defaultValue={text}
      onBlur={(event) => props.onChange(read(event.currentTarget.value))}
    />
  )
}

const FIELDS: Record<Kind, (props: FieldProps) => ReactElement> = {
  switch: (props) => (
    <Switch
      {...common(props)}
      size={props.showsLabel ? 'sm' : 'md'}
      checked={props.value === true}
      onChange={(event) => props.onChange(event.currentTarget.checked)}
    />
  ),
  number: NumberField,
  choice: ChoiceField,
  choices: ChoicesField,
  secret: SecretField,
  line: LineField,
  text: (props) => (
    <Textarea
      {...common(props)}
      autosize
      minRows={4}
      maxRows={20}
      value={textOf(props)}
      onChange={(event) => change(props, event.currentTarget.value)}
    />
  ),
  tags: (props) => (
    <TagsInput
      {...common(props)}
      placeholder="Type, then Enter"
      splitChars={['\n']}
      value={textsOf(props)}
      onChange={(texts) => changeAll(props, texts)}
    />
  ),
  rows: (props) => <RowsField {...props} Part={Field} />,
  group: (props) => <GroupField {...props} Part={Field} />,
  table: (props) => <TableField {...props} Part={Field} />,
  json: JsonField,
}

/** The input for a value, drawn from its JSON Schema. */
export function Field(props: FieldProps): ReactElement {
  const Input = FIELDS[kindOf(props.schema)]
  return <Input {...props} />
}
