import type { Command, CommandGroup } from './command.ts'
import { table } from './table.ts'

export function usageOf(name: string, { operands = [], flags }: Command): string {
  return ['Usage:', name, ...operands, ...(flags ? ['[flags]'] : [])].join(' ')
}

export function commandHelp(name: string, command: Command): string {
  const flags = Object.entries(command.flags ?? {}).map(([flag, { value, help }]) => [
    value ? `--${flag} <${value}>` : `--${flag}`,
    help,
  ])
  const flagList = `Flags:\n${table([...flags, ['--help', 'Show this page']], '  ')}`
  return [usageOf(name, command), command.summary, flagList, command.notes].filter(Boolean).join('\n\n')
}

export function groupHelp(name: string, { summary, commands }: CommandGroup): string {
  const rows = Object.entries(commands).map(([command, entry]) => [command, entry.summary])
  return [
    `Usage: ${name} <command>`,
    summary,
    `Commands:\n${table(rows, '  ')}`,
    `For more, run: ${name} <command> --help`,
  ].join('\n\n')
}
