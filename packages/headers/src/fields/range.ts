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
  /** In a unit other than bytes, ranges that are not positions, such as `1.5-3` or `a-f`. `ranges` is then empty. */
  other?: string[]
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
  /** In a unit other than bytes, text that is neither positions nor a size. */
  other?: string
}

// Many small ranges cost a server far more than the client (RFC 9110 §17.15).
const MAX_RANGES = 100
const DIGITS = /\d*/y
const OTHER_RANGE = /^[\x21-\x2b\x2d-\x7e]+$/
const OTHER_PART = /^[\x21-\x7e]+(?: +[\x21-\x7e]+)*$/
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

const isFew = ({ length }: readonly unknown[]): boolean => length > 0 && length <= MAX_RANGES

function expectOther(text: string, unit: string, form: RegExp): string {
  if (unit.toLowerCase() === 'bytes') refuse('A range of bytes', text, 'Give it as positions')
  return form.test(text) ? text : refuse('A range', text, 'Use visible ASCII, and give each range by itself')
}

/** The parts of a resource that the client asks for: 1 to 100 of them. See `resolveRanges`. */
export const Range: TypedHeader<RangeValue, 'range'> = {
  name: 'range',
  unique: true,
  parse(text) {
    const equals = text.indexOf('=')
    const unit = trimSpace(text.slice(0, Math.max(equals, 0)))
    if (!isToken(unit)) return undefined
    const [name, list] = [unit.toLowerCase(), text.slice(equals + 1)]
    const ranges = parseList(list, readSpec)
    if (ranges) return isFew(ranges) ? { unit: name, ranges } : undefined
    const other = list.split(',').map(trimSpace).filter(Boolean)
    const isOther = name !== 'bytes' && isFew(other) && other.every((each) => OTHER_RANGE.test(each))
    return isOther ? { unit: name, ranges: [], other } : undefined
  },
  format({ unit, ranges, other = [] }) {
    const specs = [...ranges.map(formatSpec), ...other.map((each) => expectOther(each, unit, OTHER_RANGE))]
    if (!isFew(specs)) refuse('The number of ranges', specs.length, `Ask for 1 to ${MAX_RANGES}`)
    return `${expectToken(unit, 'A range unit')}=${specs.join(',')}`
  },
}

/**
 * The bytes to send of a body of `size` bytes. An empty array means 416, and `undefined` means that the
 * header does not apply, so send the whole body. If any ranges overlap, all are sorted and merged.
 * With a `unit` such as `items`, it counts those instead.
 */
export function resolveRanges(range: RangeValue, size: number, unit = 'bytes'): ResolvedRange[] | undefined {
  if (range.unit !== unit.toLowerCase() || range.other) return undefined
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

/** RFC 7233 §4.2 lets another unit have a syntax of its own. */
function readOtherPart(text: string): ContentRangeValue | undefined {
  const space = Math.max(text.indexOf(' '), 0)
  const [unit, other] = [text.slice(0, space).toLowerCase(), text.slice(space + 1)]
  return isToken(unit) && unit !== 'bytes' && OTHER_PART.test(other) ? { unit, other } : undefined
}

/** The part of the resource that a 206 carries, or its size in a 416. */
export const ContentRange: TypedHeader<ContentRangeValue, 'content-range'> = {
  name: 'content-range',
  unique: true,
  parse(text) {
    const [, name = '', first, last = '', total = ''] = CONTENT_RANGE.exec(trimSpace(text)) ?? []
    if (name === '') return readOtherPart(trimSpace(text))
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
  format({ unit, range, size, other }) {
    if (other !== undefined)
      return `${expectToken(unit, 'A range unit')} ${expectOther(other, unit, OTHER_PART)}`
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
