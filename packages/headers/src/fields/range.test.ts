import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parsed } from '../../test/catalogue.ts'
import { ContentRange, Range, resolveRanges } from '../index.ts'

test.each([
  ['bytes=0-3', 10, '0-3'],
  ['bytes=9-', 10, '9-9'],
  ['bytes=-3', 10, '7-9'],
  ['bytes=-30', 10, '0-9'],
  [`bytes=5-${'9'.repeat(30)}`, 10, '5-9'],
  ['bytes=8-9,0-1,20-', 10, '8-9 0-1'],
  ['bytes=8-9,2-4,0-2,0-1', 10, '0-4 8-9'],
  ['bytes=10-', 10, ''],
  ['bytes=-0', 10, ''],
  ['bytes=0-', 0, ''],
  ['bytes=-1', 0, undefined],
  ['items=0-3', 10, undefined],
])('%s of %i bytes resolves to %j', (text, size, expected) => {
  const ranges = resolveRanges(parsed(Range, text), size)
  expect(ranges?.map(({ start, end }) => `${start}-${end}`).join(' ')).toBe(expected)
})

test('each byte asked for is sent once, and no other', () => {
  const spec = fc.oneof(
    fc.record({ suffix: fc.nat(40) }),
    fc.record({ start: fc.nat(40) }),
    fc.tuple(fc.nat(40), fc.nat(9)).map(([start, more]) => ({ start, end: start + more })),
  )
  fc.assert(
    fc.property(fc.array(spec), fc.integer({ min: 1, max: 30 }), (ranges, size) => {
      const asked = Array.from({ length: size }, (_, at) => at).filter((at) =>
        ranges.some((range) =>
          'suffix' in range
            ? at >= size - range.suffix
            : at >= range.start && (!('end' in range) || at <= range.end),
        ),
      )
      const sent = resolveRanges({ unit: 'bytes', ranges }, size)?.flatMap(({ start, end }) =>
        Array.from({ length: end - start + 1 }, (_, offset) => start + offset),
      )
      expect(sent?.sort((a, b) => a - b)).toEqual(asked)
    }),
    { seed: 14, numRuns: 500 },
  )
})

test('a unit other than bytes may have positions, or a syntax of its own', () => {
  expect(resolveRanges(Range.parse('Items=0-9,-5'), 20, 'items')).toEqual([
    { start: 0, end: 9 },
    { start: 15, end: 19 },
  ])
  const seconds = Range.parse('seconds=1.5-3, a-f')
  expect(seconds).toEqual({ unit: 'seconds', ranges: [], other: ['1.5-3', 'a-f'] })
  expect([Range.format(seconds), resolveRanges(seconds, 9, 'seconds')]).toEqual([
    'seconds=1.5-3,a-f',
    undefined,
  ])
  const part = ContentRange.parse('seconds 1.5-3/9.5')
  expect([part, ContentRange.format(part)]).toEqual([
    { unit: 'seconds', other: '1.5-3/9.5' },
    'seconds 1.5-3/9.5',
  ])
  for (const text of ['bytes=a-f', 'seconds=', 'seconds=a b', `seconds=${'a,'.repeat(101)}`])
    expect(Range.parse(text)).toBeUndefined()
  expect(ContentRange.parse('bytes 1.5-3/9')).toBeUndefined()
  expect(() => Range.format({ ...seconds, other: ['a\r\nb: c'] })).toThrow('visible ASCII')
  expect(() => ContentRange.format({ unit: 'bytes', other: 'a' })).toThrow('positions')
})
