import fc from 'fast-check'
import { memoryRateLimitStore } from 'firesteel/middleware'
import { expect, onTestFinished, test, vi } from 'vitest'
import { rateLimitStoreContract } from '../../../test/rate-limit-store-contract.ts'

rateLimitStoreContract('memory', () => {
  const store = memoryRateLimitStore()
  return [store, store]
})

function fakeClock() {
  vi.useFakeTimers({ toFake: ['performance'] })
  onTestFinished(() => void vi.useRealTimers())
}

test('agrees with a full log of requests, erring by a twentieth of the window at most and never by admitting', () => {
  fakeClock()
  const gaps = fc.array(fc.oneof(fc.nat(30), fc.nat(1200)), { minLength: 50, maxLength: 200 })
  const property = fc.property(fc.integer({ min: 1, max: 12 }), gaps, (limit, steps) => {
    const store = memoryRateLimitStore()
    const admitted = []
    for (const step of steps) {
      vi.advanceTimersByTime(step)
      const now = performance.now()
      const within = (span) => admitted.filter((time) => now - time < span).length
      if (store.take('key', { limit, window: 1000 }).allowed) {
        expect(within(1000)).toBeLessThan(limit)
        admitted.push(now)
      } else {
        expect(within(1050)).toBeGreaterThanOrEqual(limit)
      }
    }
  })
  fc.assert(property, { seed: 7, numRuns: 60 })
})

test.each([
  { limit: 2, window: 60_000 },
  { limit: 9, window: 60_000, burst: 2 },
])('under %j there is room exactly when the refusal said', (rate) => {
  fakeClock()
  const store = memoryRateLimitStore()
  for (const step of [100, 300]) {
    store.take('key', rate)
    vi.advanceTimersByTime(step)
  }
  vi.advanceTimersByTime(store.take('key', rate).reset - 1)
  expect(store.take('key', rate).allowed).toBe(false)
  vi.advanceTimersByTime(1)
  expect(store.take('key', rate).allowed).toBe(true)
})

test('a flood of keys neither passes maxKeys nor frees a client that is held back', () => {
  const store = memoryRateLimitStore({ maxKeys: 100 })
  const rate = { limit: 3, window: 3_600_000 }
  for (let time = 0; time < 3; time++) store.take('held', rate)
  let largest = 0
  for (let key = 0; key < 5000; key++) {
    store.take(String(key), rate)
    largest = Math.max(largest, store.size)
  }
  expect([largest, store.take('held', rate).allowed]).toEqual([100, false])
  for (let key = 0; key < 500; key++) store.take(`spent ${key}`, { ...rate, limit: 1 })
  expect(store.size).toBeLessThanOrEqual(100)
})

test('keys that have expired are dropped long before it is full', () => {
  fakeClock()
  const store = memoryRateLimitStore()
  for (let key = 0; key < 20_000; key++) {
    store.take(String(key), { limit: 1, window: 100 })
    vi.advanceTimersByTime(1)
  }
  expect(store.size).toBeLessThanOrEqual(1024)
})
