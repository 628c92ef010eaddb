import { inspect } from 'node:util'
import { expect, test } from 'vitest'
import {
  Authorization,
  basicCredentials,
  bearerCredentials,
  type Credentials,
  customCredentials,
} from '../index.ts'

const basic = (text: string, encoding: BufferEncoding = 'utf8'): string =>
  `Basic ${Buffer.from(text, encoding).toString('base64')}`

test.each<[string, Credentials]>([
  [basic('zoë:a:b'), { scheme: 'basic', username: 'zoë', password: 'a:b' }],
  [basic('zoë:x', 'latin1'), { scheme: 'basic', username: 'zoë', password: 'x' }],
  ['bASIC   YTo', { scheme: 'basic', username: 'a', password: '' }],
  ['bearer 7|a.b-c==', { scheme: 'bearer', token: '7|a.b-c==' }],
  ['Token abc', { scheme: 'custom', name: 'token', token: 'abc' }],
  [
    'Digest Username="a", nc=01',
    { scheme: 'custom', name: 'digest', parameters: { username: 'a', nc: '01' } },
  ],
  ['Signed Key=a/b, Fields=c;d', { scheme: 'custom', name: 'signed', token: 'Key=a/b, Fields=c;d' }],
])('Authorization reads %s', (text, credentials) => {
  expect(Authorization.parse(text)).toEqual(credentials)
})

test.each([
  '',
  'Basic',
  'Basic !!!!',
  'Basic YTo==',
  'Basic YTpiY',
  basic('no colon'),
  basic('a:\0'),
  'Bearer',
  'Bearer a b',
  'a/b c',
])('Authorization is malformed as %j', (text) => {
  expect(Authorization.parse(text)).toBeUndefined()
})

test('credentials are written as other software expects', () => {
  expect(Authorization.format(basicCredentials('zoë', 'x'))).toBe(basic('zoë:x'))
  expect(Authorization.format({ scheme: 'bearer', token: 'abc' })).toBe('Bearer abc')
  expect(Authorization.format(customCredentials('digest', { realm: 'a', qop: 'auth' }))).toBe(
    'Digest realm="a", qop=auth',
  )
})

test.each([
  Authorization.parse(basic('a:hush')),
  Authorization.parse('Bearer hush'),
  Authorization.parse('Token hush'),
  Authorization.parse('Digest response="hush"'),
  bearerCredentials('hush'),
])('the secret of %j is redacted when inspected or logged', (credentials) => {
  for (const shown of [inspect({ credentials }), JSON.stringify({ credentials })]) {
    expect(shown).toContain('[redacted]')
    expect(shown).not.toContain('hush')
  }
})

test.each([
  basicCredentials('a:b', 'hush'),
  basicCredentials('a', 'hush\n'),
  bearerCredentials('hush\n'),
  customCredentials('a', 'hush\n'),
  customCredentials('a', { b: 'hush\n' }),
])('bad credentials %j are refused without being shown', (credentials) => {
  expect(() => Authorization.format(credentials)).toThrow(/^(?!.*hush)/s)
})
