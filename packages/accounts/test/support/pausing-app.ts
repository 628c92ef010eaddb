import Sqlite from 'better-sqlite3'
import { createLogger } from 'firesteel'
import { testClient } from 'firesteel/testing'
import { sql } from 'kysely'
import { expect, onTestFinished, vi } from 'vitest'
import { createApp } from '../../../../template/src/app.ts'
import { startTestApp } from '../../../../template/src/test-app.ts'
import type { Databases } from '../../../db/test/engines.ts'

/** The app, and a twin on the same stores whose requests can be held after any one of their queries. */
export async function startPausingApp(engine: Databases, settings = {}) {
  const app = await startTestApp({ ...settings, DATABASE_URL: await engine.create() })
  const { services } = app
  if (engine.name === 'postgres') {
    // The loser of a deadlock may be a job or a write in the background, whose failure no reply shows.
    const deadlocks = async () =>
      (await sql`select sum(deadlocks) from pg_stat_database`.execute(services.db)).rows
    const before = await deadlocks()
    onTestFinished(async () => expect(await deadlocks(), 'deadlocks').toEqual(before))
  }
  let afterQuery = (): unknown => undefined
  const db = services.db.withPlugin({
    transformQuery: ({ node }) => node,
    async transformResult({ result }) {
      await afterQuery()
      return result
    },
  })
  const twinServices = { ...services, db }
  const twin = await testClient(createApp(twinServices), { log: createLogger({ level: 'error' }) })
  onTestFinished(() => twin.close())

  function holdsWriteLock(): boolean {
    const probe = new Sqlite(services.config.DATABASE_URL.replace('sqlite:', ''), { timeout: 0 })
    try {
      probe.exec('begin immediate; rollback')
      return false
    } catch {
      return true
    } finally {
      probe.close()
    }
  }

  /** Starts `work`, and waits until it is done or must wait for a lock. */
  async function goAsFarAsPossible(work: () => Promise<unknown>) {
    if (engine.name === 'sqlite' && holdsWriteLock()) return { isDone: false, result: work() }
    const progress = { isDone: false, result: work() }
    const done = progress.result.then(() => {
      progress.isDone = true
    })
    const isBlocked = async () =>
      (await sql`select 1 from pg_locks where not granted`.execute(services.db)).rows.length > 0
    if (engine.name === 'sqlite') await done
    else
      await vi.waitFor(
        async () =>
          progress.isDone || (await isBlocked()) || Promise.reject(new Error('It is still running')),
        { timeout: 60_000, interval: 20 },
      )
    return { ...progress }
  }

  /**
   * Holds `held` after its query number `at`, and runs `other` meanwhile. `overtook` says whether that got to
   * its end. It gives nothing once `held` has fewer queries than that.
   */
  async function interleave(at: number, held, other) {
    let [reach, release] = [(_: boolean) => {}, () => {}]
    const reached = new Promise<boolean>((resolve) => {
      reach = resolve
    })
    let queries = 0
    afterQuery = () =>
      ++queries === at &&
      new Promise<void>((resolve) => {
        release = resolve
        reach(true)
      })
    const first = held({ api: twin, services: twinServices })
    const isHeld = await Promise.race([reached, first.then(() => false)])
    afterQuery = () => undefined
    if (!isHeld) return undefined
    const { isDone, result } = await goAsFarAsPossible(() => other(app))
    release()
    return { held: await first, other: await result, overtook: isDone }
  }

  /** Holds each side in turn after each of its queries. `prepare` gives the two sides anew for every order. */
  async function* everyOrder(prepare) {
    for (const side of [0, 1]) {
      for (let at = 1; ; at++) {
        const { sides, ...given } = await prepare()
        const race = await interleave(at, sides[side], sides[1 - side])
        if (!race) break
        const results = side === 0 ? [race.held, race.other] : [race.other, race.held]
        yield { ...given, results, where: `with side ${side} held after query ${at}` }
      }
    }
  }

  return { ...app, interleave, everyOrder }
}
