import { parseArgs } from 'node:util'
import type { Command, Input } from './command.ts'
import { UsageError } from './failure.ts'
import { usageOf } from './help.ts'

function checkOperands(name: string, command: Command, given: readonly string[]): void {
  const { operands = [] } = command
  const missing = operands[given.length]
  if (missing?.startsWith('<')) throw new UsageError(`${name} needs ${missing}.\n${usageOf(name, command)}`)
  if (given.length > operands.length && !operands.at(-1)?.includes('...')) {
    throw new UsageError(`${name} does not take "${given[operands.length]}".\n${usageOf(name, command)}`)
  }
}

export function readInput(name: string, command: Command, args: readonly string[]): Input {
  const input = {
    operands: [] as string[],
    values: {} as Record<string, string>,
    switches: new Set<string>(),
  }
  if (command.passesThrough) return { ...input, operands: args }
  const flags = new Map(Object.entries(command.flags ?? {}))
  const options = Object.fromEntries(
    [...flags].map(([flag, { value }]) => [flag, { type: value ? 'string' : 'boolean' } as const]),
  )
  for (const token of parseArgs({ args: [...args], options, strict: false, tokens: true }).tokens) {
    if (token.kind === 'positional') input.operands.push(token.value)
    if (token.kind !== 'option') continue
    const flag = flags.get(token.name)
    if (!flag) {
      const valid = [...flags.keys(), 'help'].map((each) => `--${each}`).join(', ')
      throw new UsageError(`${name} has no flag ${token.rawName}. Its flags are: ${valid}`)
    }
    if (!flag.value) {
      if (token.inlineValue) throw new UsageError(`${token.rawName} takes no value.`)
      input.switches.add(token.name)
    } else if (!token.value || token.value.startsWith('--')) {
      throw new UsageError(`${token.rawName} needs a value: ${token.rawName} <${flag.value}>`)
    } else input.values[token.name] = token.value
  }
  checkOperands(name, command, input.operands)
  return input
}

export function wholeNumber(name: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text.trim()) && Number(text) >= least && Number(text) <= most) return Number(text)
  throw new UsageError(`${name} must be a whole number from ${least} to ${most}, and "${text}" is not.`)
}
