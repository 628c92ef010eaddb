import { sql } from 'kysely'
import { expect, onTestFinished, test, vi } from 'vitest'
import { describeEngines } from '../../test/engines.ts'
import { databaseRoomLog, deleteInSteps, deleteWithDependants } from '../index.ts'

const owner = 'owner integer not null references users on delete cascade'
const tables = {
  a: `id integer primary key, ${owner}`,
  // Holds on to both of its neighbours, so it must go first whatever order they are listed in.
  b: `id integer primary key, ${owner}, a integer references a (id), c integer references c (id)`,
  c: `id integer primary key, ${owner}, parent integer references c (id) on delete cascade`,
  'odd "name': 'c integer references c (id) on delete cascade',
}
const numbers = sql`with recursive n (i) as (select 1 union all select i + 1 from n where i < 1200)`

describeEngines('erasing in steps', ({ open, name }) => {
  /** The first user has 600 rows in each table, and 1,200 more under one of them. The second has the other 600. */
  async function filled() {
    const db = await open()
    await db
      .insertInto('users')
      .values([{ email: 'first' }, { email: 'second' }])
      .execute()
    for (const name of ['a', 'c', 'b', 'odd "name']) {
      await sql`create table ${sql.id(name)} (${sql.raw(tables[name])})`.execute(db)
    }
    await sql`${numbers} insert into a select i, i % 2 + 1 from n`.execute(db)
    await sql`${numbers} insert into c select i, i % 2 + 1, case when i = 4 then 2 end from n`.execute(db)
    await sql`${numbers} insert into b select i, i % 2 + 1, i, i from n`.execute(db)
    await sql`${numbers} insert into "odd ""name" select 2 from n`.execute(db)
    const counts = Object.keys(tables).map((name) => sql`(select count(*) from ${sql.id(name)})`)
    const total = async () => (await sql`select ${sql.join(counts, sql` + `)} as n`.execute(db)).rows[0].n
    return { db, total }
  }

  /** Notes what `look` gives between the steps of `work`, by stopping it at each. */
  async function between(work, look) {
    const seen = [await look()]
    for (let steps = 1, isDone = false; !isDone; steps++) {
      let left = steps
      const signal = { throwIfAborted: () => left-- === 0 && AbortSignal.abort().throwIfAborted() }
      isDone = await work(signal).then(
        () => true,
        (error) => (error.name === 'AbortError' ? false : Promise.reject(error)),
      )
      seen.push(await look())
    }
    return seen
  }

  test('takes what cascades from a row, at any depth, goes on after an interruption, and leaves the rest', async () => {
    const { db, total } = await filled()
    const seen = await between((signal) => deleteInSteps(db, 'users', 1, { signal }), total)
    expect([seen[0], seen.at(-1)]).toEqual([4800, 1800])
    expect(new Set(seen).size).toBeGreaterThan(4)
    expect(await db.selectFrom('users').select('email').execute()).toEqual([{ email: 'second' }])
  })

  test('leaves nothing for the last statement to cascade to', async () => {
    const { db, total } = await filled()
    await db.insertInto('notes').values({ userId: 1, title: 'Restricts' }).execute()
    await expect(deleteInSteps(db, 'users', 1)).rejects.toMatchObject({ code: 'FOREIGN_KEY_VIOLATION' })
    expect(await total()).toBe(1800)
  })

  /** A database on whose clock only changes take time: `perStep` milliseconds, and `perRow` for each row. */
  async function costing({ perStep = 0, perRow }, rowsOf) {
    let time = 0
    const steps = []
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => time)
    onTestFinished(() => clock.mockRestore())
    function log({ query }) {
      const rows = rowsOf(query)
      if (!rows) return
      steps.push(rows)
      time += perStep + perRow * rows
    }
    return { db: await open({ log }), steps }
  }

  test.for([
    ['costly rows go a few at a time', { perRow: 5 }, 5],
    ['cheap rows go many at a time', { perRow: 0.01 }, 250],
    ['a slow commit does not make the steps small', { perStep: 30, perRow: 0.01 }, 250],
  ])('%s', async ([, costs, largest]) => {
    const isStep = ({ sql }) => sql.startsWith('delete from "a"')
    const { db, steps } = await costing(costs, (query) => isStep(query) && query.parameters.length - 1)
    await db.insertInto('users').values({ email: 'first' }).execute()
    await sql`create table a (${sql.raw(tables.a)})`.execute(db)
    await sql`${numbers} insert into a select i, 1 from n`.execute(db)
    await deleteInSteps(db, 'users', 1)
    expect([steps[0], Math.max(...steps), steps.reduce((sum, rows) => sum + rows)]).toEqual([
      1,
      largest,
      1200,
    ])
  })

  test('costly events are rewritten and pruned a few at a time', async () => {
    let pruned = 0
    const { db, steps } = await costing({ perRow: 5 }, ({ sql, parameters }) => {
      if (sql.startsWith('update firesteel_room_events')) return JSON.parse(parameters[0]).length
      if (!sql.startsWith('delete from "firesteel_room_events"')) return 0
      const before = pruned
      pruned = parameters[1]
      return pruned - before
    })
    const log = databaseRoomLog(db)
    await log.append(
      { kind: 'chat', name: 'one' },
      Array.from({ length: 60 }, (_, at) => ({ sender: 'first', id: `${at}`, data: '1' })),
    )
    expect(await log.rewrite('chat', 'first', () => '0', db)).toBe(60)
    await log.prune('chat', { keep: 10 })
    expect([Math.max(...steps), pruned]).toEqual([5, 50])
  })

  test('gets past rows that a trigger keeps, and rows that hold on to each other', async () => {
    const db = await open()
    await sql`create table knots (id integer primary key, owner integer, other integer not null references knots)`.execute(
      db,
    )
    await sql`insert into knots values (1, 1, 2), (2, 1, 1), (3, 2, 3), (4, 2, 3), (5, 2, 3)`.execute(db)
    const keeping = {
      sqlite: ['create trigger keep before delete on knots when old.id = 3 begin select raise(ignore); end'],
      postgres: [
        `create function keep() returns trigger language plpgsql as 'begin return null; end'`,
        'create trigger keep before delete on knots for each row when (old.id = 3) execute function keep()',
      ],
    }
    for (const statement of keeping[name]) await sql.raw(statement).execute(db)
    for (const owner of [1, 2]) await deleteWithDependants(db, 'knots', ['owner', owner])
    expect(await db.selectFrom('knots').select('id').execute()).toEqual([{ id: 3 }])
  })

  test('refuses a transaction', async () => {
    const db = await open()
    await expect(db.transaction().execute((trx) => deleteInSteps(trx, 'users', 1))).rejects.toThrow(
      'the database itself',
    )
  })

  test('a rewrite is all or nothing, unless it is given the database itself', async () => {
    const db = await open()
    const log = databaseRoomLog(db)
    const room = { kind: 'chat', name: 'one' }
    await log.append(
      room,
      Array.from({ length: 250 }, (_, at) => ({ sender: 'first', id: `${at}`, data: '1' })),
    )
    const blanked = async () =>
      (await log.read(room, { after: 0, limit: 500 })).filter(({ data }) => data === '0').length
    const failingAt = (left) => () => (left-- > 0 ? '0' : JSON.parse('cut short'))

    await expect(log.rewrite('chat', 'first', failingAt(150))).rejects.toThrow('cut short')
    expect(await blanked()).toBe(0)
    await expect(log.rewrite('chat', 'first', failingAt(150), db)).rejects.toThrow('cut short')
    expect(await blanked()).toBeGreaterThan(50)
    expect(await log.rewrite('chat', 'first', () => '0', db)).toBe(250)
    expect(await blanked()).toBe(250)
  })

  test('a room is cleared in several statements when it is given the database itself', async () => {
    const statements = []
    const db = await open({ log: ({ query }) => void statements.push(query.sql) })
    const log = databaseRoomLog(db)
    const room = { kind: 'chat', name: 'one' }
    await log.append(
      room,
      Array.from({ length: 2100 }, (_, at) => ({ sender: '', id: `${at}`, data: '1' })),
    )
    await log.clear(room, db)
    await log.clear({ kind: 'chat', name: 'never used' }, db)
    expect(await log.read(room, { after: 0, limit: 1 })).toEqual([])
    const deletes = statements.filter((text) => text.startsWith('delete from "firesteel_room_events"'))
    expect(deletes.length).toBeGreaterThan(2)
  })

  test('a long rewrite in a transaction lets the event loop turn', async () => {
    const db = await open()
    const log = databaseRoomLog(db)
    await log.append(
      { kind: 'chat', name: 'one' },
      Array.from({ length: 250 }, (_, at) => ({ sender: 'first', id: `${at}`, data: '1' })),
    )
    let hasTurned = false
    const seen = new Set()
    await log.rewrite('chat', 'first', (data) => {
      if (seen.size === 0)
        setImmediate(() => {
          hasTurned = true
        })
      seen.add(hasTurned)
      return data
    })
    expect([...seen]).toEqual([false, true])
  })
})
