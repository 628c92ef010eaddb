// Queries take a signal from Kysely 0.29, so e2e/newest-releases.slow.ts runs these.
import { sql } from 'kysely'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { databaseChanges } from '../src/index.ts'
import { describeEngines, describePostgres, postgres, sqlite } from './engines.ts'
import { addUser, emails } from './schema.ts'

const reason = new Error('No longer wanted')
const STOPPING = ['cancel query', 'kill session']

/** Kysely reports there that a query which nobody waits for has failed. */
function quietly() {
  const spy = vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => spy.mockRestore())
}

describeEngines('a signal', ({ open }) => {
  test('that has aborted stops a read, a write and a stream, wherever they are sent from', async () => {
    const db = await open()
    const options = { signal: AbortSignal.abort(reason) }
    const read = (handle) => handle.selectFrom('users').selectAll()
    const feed = databaseChanges(db)
    for (const attempt of [
      () => read(db).execute(options),
      () => read(db).executeTakeFirst(options),
      () => sql`select 1`.execute(db, options),
      () => db.insertInto('users').values({ email: 'a' }).execute(options),
      () => read(db).stream(options).next(),
      () => db.transaction().execute((trx) => read(trx).execute(options)),
      () => db.transaction().execute((trx) => read(trx).stream(options).next()),
      () => db.connection().execute((single) => read(single).execute(), options),
      () =>
        feed.track(
          () => read(db).execute(options),
          () => true,
        ),
    ]) {
      await expect(attempt(), String(attempt)).rejects.toBe(reason)
    }
    expect(await emails(db)).toEqual([])
  })

  test.each(['ignore query', ...STOPPING])(
    'that does not abort changes nothing with "%s"',
    async (strategy) => {
      const db = await open()
      const options = { signal: new AbortController().signal, inflightQueryAbortStrategy: strategy }
      const read = (handle) => handle.selectFrom('users').select('email').execute(options)
      await db.insertInto('users').values({ email: 'a' }).execute(options)
      const watched = await databaseChanges(db).track(
        () => read(db),
        () => true,
      )
      expect([...watched.unfollowed]).toEqual(['users'])
      for (const rows of [await read(db), await db.transaction().execute(read), watched.result])
        expect(rows).toEqual([{ email: 'a' }])
    },
  )
})

describe('a write that waits for its turn on SQLite', () => {
  test.each([
    ['ignore query', ['first', 'aborted', 'last']],
    ...STOPPING.map((strategy) => [strategy, ['first', 'last']]),
  ])('and is aborted with "%s" leaves %j', async (strategy, stored) => {
    const db = await sqlite.open()
    const holder = await db.startTransaction().execute()
    await addUser(holder, 'first')
    const aborter = new AbortController()
    const options = { signal: aborter.signal, inflightQueryAbortStrategy: strategy }
    const waiting = db.insertInto('users').values({ email: 'aborted' }).execute(options)
    await new Promise(setImmediate)
    aborter.abort(reason)
    await expect(waiting).rejects.toBe(reason)
    await holder.commit().execute()
    await addUser(db, 'last')
    expect(await emails(db)).toEqual(stored)
  })
})

describePostgres('a query that is running on PostgreSQL', () => {
  async function abortSleeping(db, handle, strategy) {
    quietly()
    const query = sql`select pid from pg_stat_activity where wait_event = 'PgSleep' and query like '%aborted_here%'`
    const sleepers = async () => (await query.execute(db)).rows.map(({ pid }) => pid)
    const aborter = new AbortController()
    const options = { signal: aborter.signal, inflightQueryAbortStrategy: strategy }
    const running = sql`select pg_sleep(600) as aborted_here`.execute(handle, options)
    await expect.poll(sleepers).toHaveLength(1)
    const [pid] = await sleepers()
    aborter.abort(reason)
    await expect(running).rejects.toBe(reason)
    await expect.poll(sleepers).toEqual([])
    return async () =>
      (await sql`select from pg_stat_activity where pid = ${pid}`.execute(db)).rows.length > 0
  }

  test.each(STOPPING)('is stopped by "%s", and the pool goes on', async (strategy) => {
    const db = await postgres.open({ poolSize: 2 })
    const isConnected = await abortSleeping(db, db, strategy)
    await expect.poll(isConnected).toBe(strategy === 'cancel query')
    await Promise.all(['a', 'b', 'c'].map((email) => addUser(db, email)))
    expect(await emails(db)).toHaveLength(3)
  })

  test.each(STOPPING)('takes its transaction with it by "%s"', async (strategy) => {
    const db = await postgres.open()
    const work = db.transaction().execute(async (trx) => {
      await addUser(trx, 'undone')
      await abortSleeping(db, trx, strategy)
    })
    await expect(work).rejects.toMatchObject({
      code: expect.stringMatching(/TRANSACTION_FAILED|DATABASE_UNAVAILABLE/),
    })
    expect(await emails(db)).toEqual([])
  })
})
