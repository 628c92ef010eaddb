import { inspect } from 'node:util'
import { describe, expect, test } from 'vitest'
import {
  Authorization,
  ContentLength,
  Cookie,
  ETag,
  HeaderMap,
  Host,
  ImmutableHeaderMap,
  MediaTypes,
  SetCookie,
  Vary,
} from '../index.ts'

describe('raw access', () => {
  test('names ignore case and values keep their order', () => {
    const headers = new HeaderMap({ 'X-A': '1', 'x-b': 2, 'x-none': undefined }).append('x-A', '3')
    expect(headers.get('X-a')).toBe('1')
    expect(headers.getAll('x-a')).toEqual(['1', '3'])
    expect([...headers]).toEqual([
      ['x-a', '1'],
      ['x-b', '2'],
      ['x-a', '3'],
    ])
    expect([headers.size, headers.nameCount, headers.names()]).toEqual([3, 2, ['x-a', 'x-b']])
    expect([
      headers.has('X-B'),
      headers.has('x-none'),
      headers.get('x-none'),
      headers.getAll('x-none'),
    ]).toEqual([true, false, undefined, []])
  })

  test('a value is never mistaken for a name', () => {
    const headers = new HeaderMap({ a: 'b', c: 'a' })
    expect([headers.has('b'), headers.remove('b'), headers.getAll('a')]).toEqual([false, false, ['b']])
  })

  test('set, setAll, remove and clear reach every line of a name', () => {
    const headers = new HeaderMap([
      ['a', '1'],
      ['b', '2'],
      ['A', '3'],
    ])
    expect([...headers.set('a', ' 4\t')]).toEqual([
      ['a', '4'],
      ['b', '2'],
    ])
    expect(headers.setAll('B', ['5', 6]).getAll('b')).toEqual(['5', '6'])
    expect([headers.remove('B'), headers.remove('b'), headers.size]).toEqual([true, false, 1])
    headers.clear()
    expect([...headers]).toEqual([])
  })

  test('getOrInsert makes a value only when there is none to read', () => {
    const headers = new HeaderMap({ a: '1', 'content-length': 'many' })
    expect(headers.getOrInsert('a', () => expect.unreachable())).toBe('1')
    expect(headers.getOrInsert('b', () => '2')).toBe('2')
    expect(headers.getOrInsert(ContentLength, 0)).toBe(0)
    expect(headers.getOrInsert(ContentLength, 9)).toBe(0)
    expect(headers.toNode()).toEqual({ a: '1', 'content-length': '0', b: '2' })
  })

  test('removing while iterating skips nothing', () => {
    const headers = new HeaderMap({ a: '1', b: '2', c: '3' })
    for (const [name] of headers) headers.remove(name)
    expect(headers.size).toBe(0)
  })

  test.each(['', 'a b', 'a:', ':path', 'é', '\u212a', 'a\n'])('the name %j is refused', (name) => {
    expect(() => new HeaderMap().set(name, 'x')).toThrow(TypeError)
    expect(() => new HeaderMap().append(name, 'x')).toThrow(TypeError)
    expect(() => new HeaderMap({ [name]: 'x' })).toThrow(TypeError)
  })

  test.each(['a\r\nb: c', 'a\n', '\0', '\x1b', '\x7f', '日本', Number.NaN])(
    'the value %j is refused and changes nothing',
    (value) => {
      const headers = new HeaderMap({ a: 'kept' })
      expect(() => headers.set('a', value)).toThrow(TypeError)
      expect(() => headers.append('a', value)).toThrow('The value of the header "a"')
      expect(() => headers.setAll('a', ['fine', value])).toThrow(TypeError)
      expect(() => new HeaderMap({ a: value })).toThrow(TypeError)
      expect([...headers]).toEqual([['a', 'kept']])
    },
  )
})

describe('typed access', () => {
  test('read tells present, absent and malformed apart', () => {
    const headers = new HeaderMap({ 'content-length': '0', etag: 'bare' })
    expect(headers.read(ContentLength)).toEqual({ state: 'present', value: 0 })
    expect(headers.read(Vary)).toEqual({ state: 'absent' })
    expect(headers.read(ETag)).toEqual({ state: 'malformed', text: 'bare' })
    expect([headers.get(ETag), headers.has(ETag)]).toEqual([undefined, true])
  })

  test('lists and Cookie combine across lines', () => {
    const headers = new HeaderMap({ vary: ['Accept, Origin', '', 'Cookie'], cookie: ['a=1', 'b=2; a=3'] })
    expect(headers.get(Vary)).toEqual(['accept', 'origin', 'cookie'])
    expect(headers.get(Cookie)).toEqual(
      new Map([
        ['a', '1'],
        ['b', '2'],
      ]),
    )
  })

  test('Set-Cookie never combines', () => {
    const cookies = [
      { name: 'a', value: '1', expires: new Date(0) },
      { name: 'b', value: '2' },
    ]
    const headers = new HeaderMap().setAll(SetCookie, cookies).append('set-cookie', 'junk')
    expect(headers.get(SetCookie)).toEqual(cookies[0])
    expect(headers.getAll(SetCookie)).toEqual(cookies)
  })

  test('lines of a unique header must agree', () => {
    expect(new HeaderMap({ host: ['a', 'a'] }).get(Host)).toEqual({ hostname: 'a' })
    expect(new HeaderMap({ host: ['a', 'b'] }).read(Host)).toEqual({ state: 'malformed', text: 'a, b' })
    expect(new HeaderMap({ 'content-length': ['1', '2'] }).get(ContentLength)).toBeUndefined()
  })

  test.each([
    ['Application/JSON; charset=UTF-8', ['json']],
    ['application/merge-patch+json', ['json']],
    ['application/x-www-form-urlencoded', ['form']],
    ['multipart/mixed; boundary=x', ['multipart']],
    ['text/xml', ['xml', 'text']],
    ['image/svg+xml', ['xml', 'image/*', MediaTypes.svg]],
    ['text/csv', ['text']],
    ['*/*', []],
    [undefined, []],
  ])('the content type %s is of the kinds %j', (type, expected) => {
    const headers = new HeaderMap({ 'content-type': type })
    const kinds = ['json', 'form', 'multipart', 'xml', 'text', 'image/*', MediaTypes.svg]
    expect(kinds.filter((kind) => headers.hasContentType(kind))).toEqual(expected)
  })
})

describe('copies', () => {
  test('a clone and a snapshot are apart from their source', () => {
    const source = new HeaderMap({ a: '1' })
    const clone = source.clone().append('a', '2')
    const snapshot = source.toImmutable()
    source.set('a', '3')
    expect([source, clone, snapshot].map((map) => map.getAll('a'))).toEqual([['3'], ['1', '2'], ['1']])
  })

  test('each change to an immutable map is a new map', () => {
    const base = new ImmutableHeaderMap({ a: '1' })
    expect(base.with('A', '2').with(Vary, ['origin']).toNode()).toEqual({ a: '2', vary: 'origin' })
    expect(base.withAppended('a', '2').getAll('a')).toEqual(['1', '2'])
    expect(base.without('a').size).toBe(0)
    expect(base.toMutable().set('a', '9').get('a')).toBe('9')
    expect([...base]).toEqual([['a', '1']])
  })
})

test('logs and errors show no secrets', () => {
  const headers = new HeaderMap({
    authorization: 'Basic hush!',
    cookie: 'id=hush',
    'set-cookie': 'id=hush',
    'x-api-key': 'hush',
    accept: '*/*',
  })
  for (const shown of [inspect(headers), JSON.stringify(headers), inspect(headers.toImmutable())]) {
    expect(shown).toContain('*/*')
    expect(shown).not.toContain('hush')
  }
  expect(headers.read(Authorization)).toEqual({ state: 'malformed', text: '[redacted]' })
  expect(() => headers.set('authorization', 'hush\n')).toThrow(/^(?!.*hush)/)
})
