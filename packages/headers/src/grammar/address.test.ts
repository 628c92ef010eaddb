import { isIP } from 'node:net'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseNodeAddress } from '../index.ts'

test.each([
  ['192.0.2.1', { address: '192.0.2.1' }],
  ['192.0.2.1:80', { address: '192.0.2.1', port: 80 }],
  ['192.0.2.1:_hidden', { address: '192.0.2.1' }],
  ['::1', { address: '::1' }],
  ['::1:80', { address: '::1:80' }],
  ['[::1]:80', { address: '::1', port: 80 }],
  ['[2001:DB8::1]', { address: '2001:db8::1' }],
  ['::ffff:192.0.2.1', { address: '::ffff:192.0.2.1' }],
  ['fe80::1%eth0', { address: 'fe80::1%eth0' }],
])('%s is an address', (text, expected) => {
  expect(parseNodeAddress(text)).toEqual(expected)
})

test.each([
  '',
  'unknown',
  '_hidden',
  'a.test:80',
  '192.0.2.256',
  '192.0.2.01',
  '192.0.2',
  '192.0.2.1:65536',
  '[192.0.2.1]',
  '[::1',
  ':::',
])('%j is not an address', (text) => {
  expect(parseNodeAddress(text)).toBeUndefined()
})

test('it agrees with node:net on what is an IPv6 address', () => {
  const groups = fc.array(fc.constantFrom('', '0', '1', 'ab', 'ffff', '12345', '192.0.2.1'), {
    minLength: 3,
    maxLength: 9,
  })
  fc.assert(
    fc.property(
      fc.oneof(
        fc.ipV6(),
        groups.map((parts) => parts.join(':')),
      ),
      (text) => {
        expect(parseNodeAddress(text) !== undefined).toBe(isIP(text) === 6)
      },
    ),
    { seed: 7239, numRuns: 2000 },
  )
})
