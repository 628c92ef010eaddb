import { router } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { expect, test } from 'vitest'
import { feature, migrationsOf, mount } from './index.ts'

/** `b@2` is a migration written on the second day. */
const listOf = (...features) =>
  features.map((names) => ({
    migrations: names.split(' ').map((name) => ({
      name,
      at: name.includes('@') ? `2030-01-0${name.split('@')[1]}T00:00:00Z` : undefined,
    })),
  }))

test.each([
  [['a b', 'c'], 'a b c'],
  [['a@1 b@3', 'c@2'], 'a@1 c@2 b@3'],
  [['a@1 b@3 c', 'd e@4', 'f@2'], 'a@1 d f@2 b@3 c e@4'],
  [['a@3 b@1', 'c@2'], 'c@2 a@3 b@1'],
])('the migrations of %j run as %s', (features, order) => {
  expect(
    migrationsOf(listOf(...features))
      .map(({ name }) => name)
      .join(' '),
  ).toBe(order)
})

test('a time that is none is refused', () => {
  expect(() => migrationsOf(listOf('a@x'))).toThrow(/"a@x" has an "at" that is no time/)
})

test('mount serves the features, and refuses services that were opened without them', async () => {
  const features = [
    feature({ name: 'one', routes: ({ word }) => router().get('/word', () => word) }),
    feature({ name: 'two' }),
  ]
  expect(() => mount(features, { features: [] })).toThrow(/without the features one, two/)
  const api = await testClient(mount(features, { features, word: 'hello' }))
  expect((await api.get('/word')).data).toBe('hello')
  await api.close()
})
