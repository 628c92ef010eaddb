import { expect, test } from 'vitest'
import { Cookie, SetCookie, type SetCookieValue } from '../index.ts'

test.each([
  ['a=1;b=2 ;  c = 3', { a: '1', b: '2', c: '3' }],
  ['a=caf%C3%A9+x%3B', { a: 'café+x;' }],
  ['a=100%; b=%zz%20; c=%C3; d=%ED%A0%80%C0%80', { a: '100%', b: '%zz ', c: '%C3', d: '%ED%A0%80%C0%80' }],
  ['a=%2541', { a: '%41' }],
  ['junk; =x; a b=1; a=1;;', { a: '1' }],
  ['a=first; a=second; A=other', { a: 'first', A: 'other' }],
  ['a="quoted"; b="; c=YQ==; d=', { a: 'quoted', b: '"', c: 'YQ==', d: '' }],
  ['cart[1]={"n":1}; constructor=x', { 'cart[1]': '{"n":1}', constructor: 'x' }],
  ['', {}],
])('Cookie reads %j', (text, cookies) => {
  expect(Cookie.parse(text)).toEqual(new Map(Object.entries(cookies)))
})

test('Cookie refuses a name that would start another cookie', () => {
  expect(() => Cookie.format(new Map([['a=1; b', '2']]))).toThrow('A cookie name')
})

test('Set-Cookie writes every attribute and encodes the value', () => {
  const text = SetCookie.format({
    name: 'id',
    value: 'é; Path=/',
    maxAge: 0,
    domain: 'a.test',
    path: '/x',
    expires: new Date(0),
    httpOnly: true,
    secure: true,
    sameSite: 'none',
    partitioned: true,
    priority: 'high',
  })
  expect(text).toBe(
    'id=%C3%A9%3B%20Path%3D%2F; Max-Age=0; Domain=a.test; Path=/x; Expires=Thu, 01 Jan 1970 00:00:00 GMT; HttpOnly; Secure; SameSite=None; Partitioned; Priority=High',
  )
})

test('Set-Cookie ignores bad attributes and keeps the last good one', () => {
  const text =
    'a=1; PATH=/x; path=/y; path=z; Domain=.A.test; max-age=-1; Max-Age=x; expires=never; samesite=LAX; other; SECURE'
  expect(SetCookie.parse(text)).toEqual({
    name: 'a',
    value: '1',
    path: '/y',
    domain: 'a.test',
    maxAge: -1,
    sameSite: 'lax',
    secure: true,
  })
})

test.each(['Thu, 04-Mar-2021 12:00:05 GMT', 'Thursday, 4-mar-21 12:0:5 UTC', 'Thu March 4 2021 12:00:05'])(
  'a cookie can expire at %s',
  (date) => {
    expect(SetCookie.parse(`a=1; Expires=${date}`)?.expires).toEqual(new Date('2021-03-04T12:00:05Z'))
  },
)

test.each(['', 'a', '=1', 'a b=1'])('Set-Cookie is malformed as %j', (text) => {
  expect(SetCookie.parse(text)).toBeUndefined()
})

test.each<[Partial<SetCookieValue>, string]>([
  [{ name: 'a;b' }, 'A cookie name'],
  [{ domain: 'a.test; Secure' }, 'domain'],
  [{ path: '/; Domain=a.test' }, 'path'],
  [{ path: 'relative' }, 'Start with /'],
  [{ maxAge: 0.5 }, 'maxAge'],
  [{ expires: new Date(Number.NaN) }, 'valid Date'],
  [{ sameSite: 'sometimes' as 'lax' }, 'strict, lax, none'],
  [{ priority: 'top' as 'high' }, 'low, medium, high'],
  [{ sameSite: 'none' }, '`secure: true`'],
  [{ partitioned: true }, '`secure: true`'],
  [{ name: '__Secure-a' }, '`secure: true`'],
  [{ name: '__Host-a', secure: true }, "`path: '/'`"],
  [{ name: '__Host-a', secure: true, path: '/', domain: 'a.test' }, 'no domain'],
])('Set-Cookie refuses %j', (fields, message) => {
  expect(() => SetCookie.format({ name: 'a', value: '1', ...fields })).toThrow(message)
})

test('a cookie may be 4096 bytes and no more', () => {
  expect(SetCookie.format({ name: 'a', value: 'x'.repeat(4095) })).toHaveLength(4097)
  expect(() => SetCookie.format({ name: 'a', value: 'x'.repeat(4096) })).toThrow('4097 bytes')
})
