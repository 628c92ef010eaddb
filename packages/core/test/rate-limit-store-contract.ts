import type { Rate, RateLimitStore } from 'firesteel/middleware'
import { describe, expect, test } from 'vitest'

/** Two instances' handles on one empty store. */
type Stores = [RateLimitStore, RateLimitStore]

const HOUR = 3_600_000

/** Asks until `count` requests are admitted, and gives the span within which each one was. */
async function admissions(store: RateLimitStore, rate: Rate, count: number) {
  const spans = []
  await expect
    .poll(async () => {
      const from = performance.now()
      if ((await store.take('key', rate)).allowed) spans.push({ from, to: performance.now() })
      return spans.length
    })
    .toBe(count)
  return spans
}

/** What every `RateLimitStore` must do. */
export function rateLimitStoreContract(name: string, open: () => Stores | Promise<Stores>) {
  describe(`${name} as a rate-limit store`, () => {
    test('admits the limit across instances, counts down, then says how long to wait', async () => {
      const stores = await open()
      const answers = []
      for (let at = 0; at < 5; at++)
        answers.push(await stores[at % 2].take('key', { limit: 3, window: HOUR }))
      expect(answers.map(({ allowed }) => allowed)).toEqual([true, true, true, false, false])
      expect(answers.map(({ remaining }) => remaining)).toEqual([2, 1, 0, 0, 0])
      for (const { reset } of answers) {
        expect(reset).toBeGreaterThan(HOUR - 60_000)
        expect(reset).toBeLessThanOrEqual(HOUR)
      }
    })

    test('admits exactly the limit of requests that race', async () => {
      const stores = await open()
      const racing = Array.from({ length: 200 }, (_, at) =>
        stores[at % 2].take('key', { limit: 50, window: HOUR }),
      )
      expect((await Promise.all(racing)).filter(({ allowed }) => allowed)).toHaveLength(50)
    })

    test('keeps keys apart, whatever their text', async () => {
      const [store] = await open()
      const keys = ['a', 'A', 'a ', '', '__proto__', '*', 'a\r\nb', '名前', '"]']
      for (const allowed of [true, false]) {
        for (const key of keys)
          expect(await store.take(key, { limit: 1, window: HOUR })).toMatchObject({ allowed })
      }
    })

    test('never admits more than the limit in any window, and does not count refusals', async () => {
      const [store] = await open()
      const spans = await admissions(store, { limit: 3, window: 150 }, 10)
      // A store's clock may count whole milliseconds.
      for (let at = 3; at < spans.length; at++) expect(spans[at].to - spans[at - 3].from).toBeGreaterThan(149)
    })

    test('spreads the limit out when a burst is set', async () => {
      const [store] = await open()
      const rate = { limit: 3, window: HOUR, burst: 2 }
      const spans = await admissions(store, rate, 3)
      expect(spans[2].to - spans[0].from).toBeGreaterThan(999)
      expect(await store.take('key', rate)).toMatchObject({ allowed: false, remaining: 0 })
    })

    test('takes a very large limit and window', async () => {
      const [store] = await open()
      const rate = { limit: 1e12, window: 366 * 24 * HOUR }
      expect(await store.take('key', rate)).toEqual({
        allowed: true,
        remaining: 1e12 - 1,
        reset: rate.window,
      })
    })
  })
}
