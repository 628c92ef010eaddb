import { expect, expectTypeOf, test } from 'vitest'
import { defineHeader, HeaderMap, type HeaderValue } from './index.ts'

test('a name alone defines a string header', () => {
  const RequestId = defineHeader('X-Request-ID')
  expectTypeOf(RequestId.name).toEqualTypeOf<'x-request-id'>()
  expect([...new HeaderMap().set(RequestId, 'abc')]).toEqual([['x-request-id', 'abc']])
  expect(new HeaderMap({ 'x-request-id': 'abc' }).get(RequestId)).toBe('abc')
})

test('a parser that throws reports a malformed value', () => {
  const Serial = defineHeader('Serial', { parse: BigInt, format: String })
  expect(new HeaderMap({ serial: '12' }).get(Serial)).toBe(12n)
  expect(new HeaderMap({ serial: 'twelve' }).read(Serial)).toEqual({ state: 'malformed', text: 'twelve' })
})

test('a list combines its lines', () => {
  const Tags = defineHeader('Tags', {
    list: true,
    parse: (text) => text.split(', '),
    format: (tags) => tags.join(', '),
  })
  expectTypeOf<HeaderValue<typeof Tags>>().toEqualTypeOf<string[]>()
  expect(new HeaderMap({ tags: ['a, b', 'c'] }).get(Tags)).toEqual(['a', 'b', 'c'])
})

test('a unique secret refuses two values without showing them', () => {
  const Key = defineHeader('Key', { unique: true, secret: true, parse: (text) => text, format: String })
  expect(new HeaderMap({ key: ['one', 'two'] }).read(Key)).toEqual({ state: 'malformed', text: '[redacted]' })
})

test('a bad name is refused at once, and a bad value when it is set', () => {
  expect(() => defineHeader('my header')).toThrow('A header name cannot be "my header"')
  expect(() => new HeaderMap().set(defineHeader('note'), 'a\r\nb: c')).toThrow(TypeError)
})
