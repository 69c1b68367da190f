import type { Argument, Command, Option } from 'commander'
import { code, NOTICE, table } from '../settings/reference.ts'
import { COMMANDS } from './commands.ts'

const sentence = (text: string): string => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`

function meaningOf({ description, argChoices, defaultValue }: Argument | Option): string {
  const hasDefault = defaultValue !== undefined && defaultValue !== false && String(defaultValue) !== ''
  return [
    description && sentence(description),
    argChoices && `One of ${argChoices.map(code).join(', ')}.`,
    hasDefault && `Default: ${code(String(defaultValue))}.`,
  ]
    .filter(Boolean)
    .join(' ')
}

function describe(command: Command, parents: string[]): string[] {
  const path = [...parents, command.name()]
  const placeholder = (argument: Argument): string => {
    const name = `${argument.name()}${argument.variadic ? '...' : ''}`
    return argument.required ? `<${name}>` : `[${name}]`
  }
  const rows = [
    ...command.registeredArguments
      .filter(meaningOf)
      .map((each) => [code(placeholder(each)), meaningOf(each)]),
    ...command.options.filter(({ hidden }) => !hidden).map((each) => [code(each.flags), meaningOf(each)]),
  ]
  return [
    `${'#'.repeat(path.length + 1)} ${code([...path, ...command.registeredArguments.map(placeholder)].join(' '))}`,
    sentence(command.description()),
    ...table(['Takes', 'Meaning'], rows),
    ...command.commands.flatMap((child) => describe(child, path)),
  ]
}

export async function commandsPage(): Promise<string> {
  const commands = await Promise.all(Object.values(COMMANDS).map((load) => load()))
  const blocks = [
    '# Commands',
    NOTICE,
    'Each is run as `postern COMMAND`, with the server’s [variables](configuration.md#environment), whether or not the server runs. Errors go to standard error, with a non-zero exit.',
    ...commands.flatMap((command) => describe(command, [])),
  ]
  return `${blocks.join('\n\n')}\n`
}
