import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parsed } from '../../test/catalogue.ts'
import { Range, resolveRanges } from '../index.ts'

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
