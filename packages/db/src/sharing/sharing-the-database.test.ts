import { router } from 'firesteel'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { start } from '../../../core/test/serve.ts'
import { describeEngines, describePostgres, postgres } from '../../test/engines.ts'
import { liveApp, liveMigrations } from '../../test/live-app.ts'
import { addNotes, pairs } from '../../test/many-notes.ts'
import { addUser, emails, migrations } from '../../test/schema.ts'
import { watcher } from '../../test/watcher.ts'
import { listPage, many, migrate, paginate } from '../index.ts'

async function allPages(read) {
  const pages = [await read(undefined)]
  while (pages.at(-1).nextCursor) pages.push(await read(pages.at(-1).nextCursor))
  return pages.map(({ items }) => items)
}

describeEngines('a page', (engine) => {
  test('ends at its size as JSON, and its cursor leads to every row', async () => {
    const db = await engine.open()
    await addNotes(db, 7, { title: '\u0001'.repeat(100_000) })
    await addNotes(db, 1, { title: 'x'.repeat(3_000_000) })
    await addNotes(db, 30, { title: 'x'.repeat(100_000) })
    const pages = await allPages((cursor) =>
      paginate(db.selectFrom('notes').selectAll(), { by: ['id'], cursor }),
    )
    expect(pages.map((items) => items.length)).toEqual([3, 3, 1, 1, 19, 11])
    expect(pages.flat().map(({ id }) => id)).toEqual(Array.from({ length: 38 }, (_, n) => n + 1))
  })

  test('that ends early leaves its connection and its transaction fit for more', async () => {
    const db = await engine.open({ poolSize: 1 })
    await addNotes(db, 300, { title: 'x'.repeat(100_000) })
    const first = (on) => paginate(on.selectFrom('notes').selectAll(), { by: ['id'], limit: 300 })
    for (let round = 0; round < 3; round++) expect((await first(db)).items).toHaveLength(19)
    await db.transaction().execute(async (trx) => {
      expect((await first(trx)).items).toHaveLength(19)
      await trx.deleteFrom('notes').where('id', '>', 1).execute()
    })
    expect(await first(db)).toMatchObject({ items: [{ id: 1 }], nextCursor: null })
  })

  test('counts nested rows, and the rows beyond it are not held', async () => {
    const db = await engine.open({ largestResult: 1_000_000 })
    await addNotes(db, 50, { title: 'x'.repeat(1000) })
    const query = db
      .selectFrom('notes')
      .select(['id', many(db.selectFrom('notes').select('title')).as('all')])
    const pages = await allPages((cursor) => paginate(query, { by: ['id'], cursor, maxBytes: 120_000 }))
    expect(pages.map((items) => items.length)).toEqual(Array(25).fill(2))
  })

  test('of a sorted list shares its size between the rows with a value and those without', async () => {
    const db = await engine.open()
    for (const size of [1, 2, null, null, null]) await addNotes(db, 1, { size, title: 'x'.repeat(600_000) })
    const pages = await allPages((cursor) =>
      listPage(db, db.selectFrom('notes').selectAll(), { sort: 'size', cursor }),
    )
    expect(pages.map((items) => items.map(({ id }) => id))).toEqual([
      [1, 2, 3],
      [4, 5],
    ])
  })
})

describeEngines('a result', (engine) => {
  test('past largestResult is refused, and the connection serves on', async () => {
    const db = await engine.open({ largestResult: 500_000, poolSize: 1 })
    await addNotes(db, 1000, { title: 'x'.repeat(1000) })
    const all = (on) => on.selectFrom('notes').selectAll()
    const refusal = { code: 'RESULT_TOO_LARGE', message: expect.stringContaining('stream()') }
    await expect(all(db).execute()).rejects.toMatchObject(refusal)
    await expect(db.transaction().execute((trx) => all(trx).execute())).rejects.toMatchObject(refusal)
    for (const text of [
      'with n as (select * from notes) select * from n',
      '-- All\n/* of them */ select * from notes',
    ])
      await expect(sql.raw(text).execute(db)).rejects.toMatchObject(refusal)
    expect(await all(db).limit(100).execute()).toHaveLength(100)
    let streamed = 0
    for await (const _ of all(db).stream()) streamed++
    expect(streamed).toBe(1000)
  })
})

describeEngines('server time', (engine) => {
  async function running(extend) {
    const db = await engine.open({ url: await engine.create() })
    await migrate(db, liveMigrations)
    for (const email of ['a', 'b']) await addUser(db, email)
    await addNotes(db, 500)
    const { app, user } = liveApp(db)
    extend(app, db, user)
    return { ...(await start(app)), db }
  }

  test('is used by watches and syncs, whose client then waits while others are served', async () => {
    let runs = 0
    const { url, logs, db } = await running((app, db, user) =>
      app.get('/pairs', { user }, () => ++runs && pairs(db).execute(), { limits: { time: 2 } }),
    )
    const [a, b] = [await watcher(url, 'a'), await watcher(url, 'b', ['/notes'])]
    for (let id = 0; id < 40; id++) a.send({ type: 'watch', id: `${id}`, url: '/pairs' })
    const warnings = () => logs.filter(({ msg }) => msg.includes('server time'))
    await expect.poll(warnings).toMatchObject([{ client: 'account 1', route: 'GET /pairs' }])
    a.send({ type: 'sync', id: 'all' })
    for (const title of ['one', 'two', 'three']) {
      await addNotes(db, 1, { userId: 2, title })
      await b.shows('/notes').toContainEqual({ id: expect.any(Number), title })
    }
    expect(runs).toBeLessThan(40)
    expect(a.frames.map(({ type }) => type)).not.toContain('synced')
    expect(warnings()).toHaveLength(1)
  })

  test('does not cut the cursor off a page that watches share', async () => {
    const { url, db } = await running((app, db, user) =>
      app.get('/page', { user }, () =>
        paginate(db.selectFrom('notes').selectAll(), { by: ['id'], direction: 'desc', maxBytes: 300_000 }),
      ),
    )
    const watchers = await Promise.all(['a', 'b', 'a'].map((user) => watcher(url, user, ['/page'])))
    await addNotes(db, 3, { title: 'x'.repeat(200_000) })
    for (const { shows } of watchers)
      await shows('/page').toMatchObject({ items: [{ id: 503 }], nextCursor: expect.any(String) })
  })
})

describePostgres('a select that writes', () => {
  test('gives all its rows, since the write cannot be refused', async () => {
    const db = await postgres.open({ largestResult: 500_000 })
    await addNotes(db, 1000, { title: 'x'.repeat(1000) })
    const query = db.with('gone', (db) => db.deleteFrom('notes').returningAll()).selectFrom('gone')
    expect(await query.selectAll().execute()).toHaveLength(1000)
  })
})

describePostgres('the pool', () => {
  test('keeps a connection for reads while edits wait on one row', async () => {
    const url = await postgres.create()
    const db = await postgres.open({ url, busyTimeout: 30_000 })
    await migrate(db, migrations)
    await addUser(db, 'a')
    const edit = (on) => on.updateTable('users').set({ credit: 1 }).where('id', '=', 1).execute()
    const app = router().post('/edit', {}, async () => void (await edit(db)))
    const { fetch } = await start(app)
    const other = await postgres.open({ url })
    const lock = await other.startTransaction().execute()
    await edit(lock)
    const edits = Array.from({ length: 20 }, () => fetch('/edit', { method: 'POST' }))
    const blocked = sql`select count(*) as count from pg_stat_activity
      where wait_event_type = 'Lock' and datname = current_database()`
    await expect.poll(async () => (await blocked.execute(other)).rows[0].count).toBeGreaterThanOrEqual(10)
    expect(await emails(db)).toEqual(['a'])
    await lock.commit().execute()
    expect(new Set((await Promise.all(edits)).map(({ status }) => status))).toEqual(new Set([200]))
  })
})
