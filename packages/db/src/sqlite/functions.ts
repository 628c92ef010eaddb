import type Sqlite from 'better-sqlite3'
import { addContainsFunction } from '../search/sqlite-contains.ts'
import { calculate, type Decimal, formatDecimal, mostDigits, round, sortKey } from '../sql/decimal-math.ts'
import type { ValueKind } from '../sql/value-types.ts'
import { castValue, roundToEven, type Stored, toDecimal } from './casts.ts'

type Input = Stored | null

const whole = (units: number | bigint): Decimal => ({ units: BigInt(units), scale: 0 })

function operate(operator: string, a: Decimal, b: Decimal): Decimal | null {
  const one = 10n ** BigInt(a.scale)
  switch (operator) {
    case 'abs':
      return a.units < 0n ? { ...a, units: -a.units } : a
    case 'round':
      return round(a, Math.max(-mostDigits, Math.min(Number(formatDecimal(round(b, 0))), mostDigits)))
    case 'floor':
      return whole(a.units / one - (a.units % one < 0n ? 1n : 0n))
    case 'ceil':
    case 'ceiling':
      return whole(a.units / one + (a.units % one > 0n ? 1n : 0n))
    case 'min':
      return sortKey(b) < sortKey(a) ? b : a
    case 'max':
      return sortKey(b) > sortKey(a) ? b : a
    default:
      return calculate(operator, a, b)
  }
}

const print = (decimal: Decimal | null): string | null => decimal && formatDecimal(decimal)

function addAggregate(handle: Sqlite.Database, name: string, operator: string): void {
  handle.aggregate<{ total: Decimal | null; count: number }>(`firesteel_${name}`, {
    deterministic: true,
    safeIntegers: true,
    start: () => ({ total: null, count: 0 }),
    step(state, value: unknown) {
      if (value === null) return
      const next = toDecimal(value as Stored)
      state.total = state.total ? operate(operator, state.total, next) : next
      state.count++
    },
    // Having one makes it a window function too. Kysely's windows only grow, so it is never called.
    inverse() {
      throw new Error(`${name}() of decimals cannot run over a window whose start moves.`)
    },
    result: ({ total, count }) =>
      print(total && name === 'avg' ? calculate('/', total, whole(count)) : total),
  })
}

/** What compiled queries call. The schema never does, so other programs can still use the file. */
export function addFunctions(handle: Sqlite.Database): void {
  const options = { deterministic: true, safeIntegers: true }
  handle.function(
    'firesteel_cast',
    options,
    (value: Input, from: ValueKind, kind: ValueKind, size: bigint | null, scale: bigint | null) =>
      value === null
        ? null
        : castValue(value, from, { kind, size: size ? Number(size) : undefined, scale: Number(scale) }),
  )
  handle.function('firesteel_decimal', options, (operator: string, a: Input, b: Input) =>
    a === null || b === null ? null : print(operate(operator, toDecimal(a), toDecimal(b))),
  )
  handle.function('firesteel_key', options, (value: Input) =>
    value === null ? null : sortKey(toDecimal(value)),
  )
  handle.function('firesteel_round', options, (value: Input) =>
    value === null ? null : roundToEven(Number(value)),
  )
  for (const name of ['sum', 'avg', 'min', 'max']) addAggregate(handle, name, name[0] === 'm' ? name : '+')
  addContainsFunction(handle)
}
