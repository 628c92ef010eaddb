import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { describeEngines, describePostgres, gate, postgres, postgresServer } from '../test/engines.ts'
import { openLink } from '../test/link.ts'
import { addUser, emails } from '../test/schema.ts'
import { afterCommit } from './index.ts'

describeEngines('transactions', ({ open }) => {
  test('that read and then write all succeed at once', async () => {
    const db = await open()
    await addUser(db, 'a')
    const add = () =>
      db.transaction().execute(async (trx) => {
        const { credit } = await trx
          .selectFrom('users')
          .select('credit')
          .forUpdate()
          .executeTakeFirstOrThrow()
        await new Promise(setImmediate)
        await trx
          .updateTable('users')
          .set({ credit: credit + 1 })
          .execute()
      })
    await Promise.all(Array.from({ length: 30 }, add))
    expect(await db.selectFrom('users').select('credit').execute()).toEqual([{ credit: 30 }])
  })

  test('neither show their changes to a read nor make it wait', async () => {
    const db = await open()
    await db.transaction().execute(async (trx) => {
      await addUser(trx, 'a')
      expect([await emails(trx), await emails(db)]).toEqual([['a'], []])
      expect(await db.transaction().setAccessMode('read only').execute(emails)).toEqual([])
    })
    expect(await emails(db)).toEqual(['a'])
  })

  test('give a 503 that names the outer handle instead of hanging', async () => {
    const db = await open({ busyTimeout: 1000 })
    const mistake = db.transaction().execute(async (trx) => {
      await addUser(trx, 'a')
      await addUser(db, 'a')
    })
    await expect(mistake).rejects.toMatchObject({
      status: 503,
      message: expect.stringContaining('outer database handle'),
    })
    await addUser(db, 'b')
    expect(await emails(db)).toEqual(['b'])
  })

  test('never report a commit after a swallowed failure', async () => {
    const db = await open()
    const careless = db.transaction().execute(async (trx) => {
      await addUser(trx, 'a')
      await addUser(trx, 'a').catch(() => {})
      await expect(emails(trx)).rejects.toMatchObject({ code: 'TRANSACTION_FAILED' })
    })
    await expect(careless).rejects.toMatchObject({ code: 'TRANSACTION_FAILED' })
    expect(await emails(db)).toEqual([])
  })

  test('carry on from a savepoint', async () => {
    const db = await open()
    const trx = await db.startTransaction().execute()
    await addUser(trx, 'a')
    const saved = await trx.savepoint('try').execute()
    await expect(addUser(saved, 'a')).rejects.toMatchObject({ status: 409 })
    await saved.rollbackToSavepoint('try').execute()
    await addUser(trx, 'b')
    await trx.commit().execute()
    expect(await emails(db)).toEqual(['a', 'b'])
  })

  test('call afterCommit only once the data can be read', async () => {
    const db = await open()
    const seen: Promise<string[]>[] = []
    const attempt = (email: string, fail: boolean) =>
      db.transaction().execute(async (trx) => {
        await afterCommit(trx, () => seen.push(emails(db)))
        await addUser(trx, email)
        if (fail) throw new Error('no')
      })
    await expect(attempt('a', true)).rejects.toThrow('no')
    await attempt('b', false)
    expect(await Promise.all(seen)).toEqual([['b']])
  })
})

describeEngines('within a transaction', ({ open }) => {
  test('afterCommit forgets what a savepoint undid', async () => {
    const heard: string[] = []
    const trx = await (await open()).startTransaction().execute()
    await afterCommit(trx, () => heard.push('before'))
    const saved = await trx.savepoint('attempt').execute()
    await afterCommit(saved, () => heard.push('undone'))
    await saved.rollbackToSavepoint('attempt').execute()
    await afterCommit(trx, () => heard.push('after'))
    await trx.commit().execute()
    expect(heard).toEqual(['before', 'after'])
  })
})

describePostgres('a PostgreSQL pool', () => {
  test('gives 503 when the network goes silent, but lets a slow query finish', async () => {
    const link = await openLink(await postgres.create())
    const db = await postgres.open({ url: link.url, busyTimeout: 400 })
    const one = () => sql`select 1 as one`.execute(db)
    await expect(sql`select pg_sleep(1)`.execute(db)).resolves.toMatchObject({ rows: [{}] })
    link.silence()
    await expect(one()).rejects.toMatchObject({ status: 503, code: 'DATABASE_UNAVAILABLE' })
    await expect.poll(one).toEqual({ rows: [{ one: 1 }] })
    link.silence({ newConnections: true })
    await expect(one()).rejects.toMatchObject({ status: 503, code: 'DATABASE_UNAVAILABLE' })
  })

  // An error event that nothing hears would fail the run, as it would end an app.
  test('outlives connections that are dropped at any stage', async () => {
    const [db, server] = [await postgres.open(), await postgresServer()]
    const statuses = new Set<number>()
    let dropping = true
    const work = Array.from({ length: 12 }, async (_, worker) => {
      while (dropping) {
        const done = worker % 2 ? emails(db) : db.transaction().execute((trx) => emails(trx))
        await done.catch((error) => statuses.add(error.status))
      }
    })
    for (let round = 0; round < 3 || statuses.size === 0; round++) await server.dropConnections()
    dropping = false
    await Promise.all(work)
    expect([...statuses]).toEqual([503])
    await expect.poll(() => emails(db)).toEqual([])
  })

  test('gives 503 while it is exhausted', async () => {
    const db = await postgres.open({ poolSize: 1, busyTimeout: 1000 })
    const held = await db.startTransaction().execute()
    await expect(emails(db)).rejects.toMatchObject({ status: 503, code: 'DATABASE_BUSY' })
    await held.rollback().execute()
    expect(await emails(db)).toEqual([])
  })

  test('gives 503 while the server is away, and then recovers', async () => {
    const [db, server] = [await postgres.open(), await postgresServer()]
    const [begun, down] = [gate(), gate()]
    const outcomes = Promise.allSettled([
      sql`select pg_sleep(30)`.execute(db),
      db.transaction().execute(async (trx) => {
        await addUser(trx, 'lost')
        begun.open()
        await down.opened
      }),
    ])
    await begun.opened
    await addUser(db, 'kept')
    await server.pause()
    down.open()
    const reason = { status: 503, code: 'DATABASE_UNAVAILABLE' }
    expect(await outcomes).toMatchObject([{ reason }, { reason }])
    await expect(emails(db)).rejects.toMatchObject(reason)
    await server.resume()
    expect(await emails(db)).toEqual(['kept'])
    expect(await server.dropConnections()).toBeGreaterThan(0)
    await expect.poll(() => emails(db)).toEqual(['kept'])
  })
})
