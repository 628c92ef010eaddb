// RFC 9110 §14
import { caselessToken, listHeader } from '../grammar/elements.ts'
import { parseList, type Scanner } from '../grammar/scanner.ts'
import {
  expectToken,
  formatInteger,
  isToken,
  parseClampedInteger,
  parseInteger,
  refuse,
  trimSpace,
} from '../grammar/syntax.ts'
import type { TypedHeader } from '../typed-header.ts'

/** From `start` to `end` inclusive, from `start` onwards, or the last `suffix` units. */
export type RangeSpec = { start: number; end?: number } | { suffix: number }

/** The value of Range. */
export interface RangeValue {
  unit: string
  ranges: RangeSpec[]
}

/** Positions from `start` to `end`, inclusive. */
export interface ResolvedRange {
  start: number
  end: number
}

/** The value of Content-Range. A 416 has no `range`, and a body of unknown length has no `size`. */
export interface ContentRangeValue {
  unit: string
  range?: ResolvedRange
  size?: number
}

// Many small ranges cost a server far more than the client (RFC 9110 §17.15).
const MAX_RANGES = 100
const DIGITS = /\d*/y
const CONTENT_RANGE = /^([^ ]+) (?:(\d+)-(\d+)|\*)\/(\d+|\*)$/

function readSpec(scanner: Scanner): RangeSpec | undefined {
  const start = parseClampedInteger(scanner.take(DIGITS) ?? '')
  if (!scanner.eat('-')) return undefined
  const end = parseClampedInteger(scanner.take(DIGITS) ?? '')
  if (start === undefined) return end === undefined ? undefined : { suffix: end }
  if (end === undefined) return { start }
  return end < start ? undefined : { start, end }
}

function formatSpec(spec: RangeSpec): string {
  if ('suffix' in spec) return `-${formatInteger(spec.suffix, "A range's suffix")}`
  const from = `${formatInteger(spec.start, "A range's start")}-`
  if (spec.end === undefined) return from
  if (spec.end < spec.start) refuse("A range's end", spec.end, `Use its start, ${spec.start}, or more`)
  return from + formatInteger(spec.end, "A range's end")
}

/** The parts of a resource that the client asks for: 1 to 100 of them. See `resolveRanges`. */
export const Range: TypedHeader<RangeValue, 'range'> = {
  name: 'range',
  unique: true,
  parse(text) {
    const equals = text.indexOf('=')
    const unit = trimSpace(text.slice(0, Math.max(equals, 0)))
    const ranges = isToken(unit) ? parseList(text.slice(equals + 1), readSpec) : undefined
    return ranges?.length && ranges.length <= MAX_RANGES ? { unit: unit.toLowerCase(), ranges } : undefined
  },
  format({ unit, ranges }) {
    if (ranges.length === 0 || ranges.length > MAX_RANGES) {
      refuse('The number of ranges', ranges.length, `Ask for 1 to ${MAX_RANGES}`)
    }
    return `${expectToken(unit, 'A range unit')}=${ranges.map(formatSpec).join(',')}`
  },
}

/**
 * The bytes to send of a body of `size` bytes. An empty array means 416, and `undefined` means that the
 * header does not apply, so send the whole body. If any ranges overlap, all are sorted and merged.
 */
export function resolveRanges(range: RangeValue, size: number): ResolvedRange[] | undefined {
  if (range.unit !== 'bytes') return undefined
  const resolved: ResolvedRange[] = []
  for (const spec of range.ranges) {
    const isSuffix = 'suffix' in spec
    // Satisfiable by §14.1.2, yet Content-Range has no way to describe it.
    if (isSuffix && spec.suffix > 0 && size === 0) return undefined
    const start = isSuffix ? Math.max(size - spec.suffix, 0) : spec.start
    if (start < size)
      resolved.push({ start, end: isSuffix ? size - 1 : Math.min(spec.end ?? size, size - 1) })
  }
  const merged: ResolvedRange[] = []
  for (const { start, end } of [...resolved].sort((a, b) => a.start - b.start)) {
    const last = merged.at(-1)
    if (last && start <= last.end) last.end = Math.max(last.end, end)
    else merged.push({ start, end })
  }
  return merged.length < resolved.length ? merged : resolved
}

/** The part of the resource that a 206 carries, or its size in a 416. */
export const ContentRange: TypedHeader<ContentRangeValue, 'content-range'> = {
  name: 'content-range',
  unique: true,
  parse(text) {
    const [, name = '', first, last = '', total = ''] = CONTENT_RANGE.exec(trimSpace(text)) ?? []
    const size = parseInteger(total)
    if (!isToken(name) || (size === undefined && total !== '*')) return undefined
    const unit = name.toLowerCase()
    if (first === undefined) return size === undefined ? undefined : { unit, size }
    const start = parseInteger(first)
    const end = parseInteger(last)
    if (start === undefined || end === undefined || end < start) return undefined
    if (size === undefined) return { unit, range: { start, end } }
    return end < size ? { unit, range: { start, end }, size } : undefined
  },
  format({ unit, range, size }) {
    const total = size === undefined ? '*' : formatInteger(size, "Content-Range's size")
    const text = `${expectToken(unit, 'A range unit')} ${range ? formatSpec(range) : '*'}/${total}`
    if (range ? range.end < (size ?? Number.POSITIVE_INFINITY) : size !== undefined) return text
    return refuse('Content-Range', text, 'Give a range, a size, or a range that ends before the size')
  },
}

/** The range units that the server takes, in lower case: `['bytes']` or `['none']`. */
export const AcceptRanges: TypedHeader<string[], 'accept-ranges'> = /* @__PURE__ */ listHeader(
  'accept-ranges',
  caselessToken,
)
