import { scryptSync } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import { hashPassword, hashSecret, newSecret, secretsMatch, verifyPassword } from 'firesteel/secrets'
import { expect, test } from 'vitest'
import { encryption } from './encryption.ts'

const cheap = `scrypt$16$8$1$salt$${scryptSync('cheap', 'salt', 64, { N: 16 }).toString('base64url')}`

test('a password is salted, and is the same however its accents were typed', async () => {
  const [one, other] = await Promise.all([hashPassword('caf\u00e9'), hashPassword('caf\u00e9')])
  expect(one).toMatch(/^scrypt\$32768\$8\$3\$/)
  expect(one).not.toBe(other)
  expect(await Promise.all([verifyPassword('cafe\u0301', one), verifyPassword('cafe', one)])).toEqual([
    true,
    false,
  ])
})

test('a hash is checked at its own cost and length', async () => {
  expect([await verifyPassword('cheap', cheap), await verifyPassword('other', cheap)]).toEqual([true, false])
})

test('no password fits an account without a hash', async () => {
  expect(await Promise.all([undefined, null, ''].map((hash) => verifyPassword('', hash)))).toEqual([
    false,
    false,
    false,
  ])
})

test.each(['a password', 'scrypt$16$8$1$salt$', cheap.slice(0, 20)])(
  '%j is no hash, and is not repeated',
  async (hash) => {
    const error = await verifyPassword('cheap', hash).catch((thrown) => thrown)
    expect(error.message).toContain('hashPassword() did not make')
    expect(error.message).not.toContain(hash)
  },
)

test('a file is read while hashes wait, not after them', async () => {
  let hashed = 0
  const hashes = Array.from({ length: 8 }, () => hashPassword('a password').then(() => hashed++))
  await readFile(import.meta.filename)
  // Had they all been given to the pool of four threads, five would have ended before the file was opened.
  expect(hashed).toBeLessThan(5)
  await Promise.all(hashes)
})

test('past 256 waiting, the refusal comes before any of them is served, and the queue recovers', async () => {
  const order = []
  const note = (outcome) => order.push(outcome)
  await Promise.all(Array.from({ length: 1000 }, () => verifyPassword('cheap', cheap).then(note, note)))
  expect(order[0]).toMatchObject({ status: 503, code: 'HASHING_BUSY' })
  const served = order.slice(order.indexOf(true))
  expect(new Set(served)).toEqual(new Set([true]))
  expect(served.length).toBeGreaterThan(256)
  expect(await verifyPassword('cheap', cheap)).toBe(true)
})

test('a hash that fails gives up its turn', async () => {
  const impossible = cheap.replace('$16$', '$17$')
  for (let time = 0; time < 10; time++)
    await expect(verifyPassword('cheap', impossible)).rejects.toThrow('scrypt')
  expect(await verifyPassword('cheap', cheap)).toBe(true)
})

test('secrets are random, stored as SHA-256, and compared whatever their lengths', () => {
  const secret = newSecret()
  expect(secret).toMatch(/^[\w-]{43}$/)
  expect(hashSecret('abc')).toBe('ungWv48Bz-pBQUDeXa4iI7ADYaOWF3qctBD_YfIAFa0')
  expect([secret, newSecret(), '', `${secret}é`].map((given) => secretsMatch(given, secret))).toEqual([
    true,
    false,
    false,
    false,
  ])
})

test('what is encrypted opens under any listed key, and only for its own use and context', () => {
  const [old, current] = ['a', 'b'].map((letter) => letter.repeat(32))
  const encrypted = encryption([old], 'notes').encrypt('é secret', '1')
  expect(encryption([current, old], 'notes').decrypt(encrypted, '1')).toBe('é secret')
  expect([
    encryption([current], 'notes').decrypt(encrypted, '1'),
    encryption([old], 'other').decrypt(encrypted, '1'),
    encryption([old], 'notes').decrypt(encrypted, '2'),
    encryption([old], 'notes').decrypt(encrypted.slice(2), '1'),
  ]).toEqual(Array(4).fill(undefined))
  for (const keys of [[], ['short']]) expect(() => encryption(keys, 'notes')).toThrow(/32 characters/)
})
