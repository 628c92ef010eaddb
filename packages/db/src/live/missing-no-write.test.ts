import { sql } from 'kysely'
import { describe, expect, onTestFinished, test } from 'vitest'
import { describePostgres, postgres, sqlite } from '../../test/engines.ts'
import { writeThroughShell } from '../../test/other-program.ts'
import { databaseChanges, makeLive, migrate } from '../index.ts'

const step = (name, statements, live = []) => ({
  name,
  async up(db) {
    for (const statement of statements) await sql.raw(statement).execute(db)
    for (const table of live) await makeLive(db, table, { scope: 'owner' })
  },
})

/** Gives `wakes(sql, table)`: the owners from 1 to 3 whose reads of the table another program's write touches. */
async function following(engine, ...migrations) {
  const url = await engine.create()
  const warnings = []
  const db = await engine.open({ url, logger: { warn: (line) => warnings.push(line) } })
  onTestFinished(() => expect(warnings).toEqual([]))
  const all = [step('marks', ['create table marks (owner integer)'], ['marks']), ...migrations]
  await migrate(db, all)
  const feed = databaseChanges(db)
  let marks = 0
  async function wakes(text, table = 'things') {
    const topicsOf = async (from, owner) =>
      (
        await feed.track(
          () => db.selectFrom(from).selectAll().where('owner', '=', owner).execute(),
          () => false,
        )
      ).topics
    const heard = new Set()
    const leave = feed.subscribe((topics) => topics?.forEach((topic) => void heard.add(topic)))
    const isTouched = (topics) => [...topics].some((topic) => heard.has(topic))
    // The log is read in order, so all that came before a mark has been heard with it.
    async function catchUp(owner) {
      const mark = await topicsOf('marks', owner)
      await expect
        .poll(() =>
          db
            .insertInto('marks')
            .values({ owner })
            .execute()
            .then(() => isTouched(mark)),
        )
        .toBe(true)
    }
    await catchUp(++marks)
    const reads = await Promise.all([1, 2, 3].map((owner) => topicsOf(table, owner)))
    heard.clear()
    writeThroughShell(url, text)
    await catchUp(++marks)
    leave()
    return [1, 2, 3].filter((owner) => isTouched(reads[owner - 1]))
  }
  return { db, wakes, more: (migration) => migrate(db, all.push(migration) && all) }
}

describe("SQLite's REPLACE", () => {
  const things = (keys, after = '') =>
    step(
      'things',
      [
        `create table things (id integer, owner integer, code text, gone boolean default 0, ${keys}) ${after}`,
        `insert into things (id, owner, code) values (1, 1, 'one'), (2, 2, 'two')`,
      ],
      ['things'],
    )
  const put = (id, code, verb = 'replace') =>
    `${verb} into things (id, owner, code) values (${id}, 3, '${code}')`

  test.each([
    ['primary key (id)', '', put(1, 'new'), [1, 3]],
    ['primary key (id)', 'without rowid', put(2, 'new'), [2, 3]],
    ['primary key (id), unique (code)', '', put(1, 'two'), [1, 2, 3]],
    ['unique (code collate nocase) on conflict replace', '', put(9, 'ONE', 'insert'), [1, 3]],
    ['primary key (id), unique (code)', '', `update or replace things set code = 'one' where id = 2`, [1, 2]],
    ['primary key (id), unique (code)', '', put(9, 'new'), [3]],
    ['primary key (id), unique (owner, code)', '', put(9, 'one'), [3]],
  ])('with %s %s, %s is news to %j', async (keys, after, write, owners) => {
    expect(await (await following(sqlite, things(keys, after))).wakes(write)).toEqual(owners)
  })

  test('is followed by an index that comes later, which can go again with its column', async () => {
    const { wakes, more } = await following(sqlite, things('primary key (id)'))
    await more(
      step('index', ["create unique index by_code on things (lower(trim(code, ',')) desc) where not gone"]),
    )
    expect(await wakes(put(9, 'ONE,'))).toEqual([1, 3])
    await more(step('drop', ['drop index by_code', 'alter table things drop column code']))
    expect(await wakes('replace into things (id, owner) values (2, 1)')).toEqual([1, 2])
  })

  test.each([
    ['(lower(code)desc)', '', put(9, 'ONE'), [1, 3]],
    [`(code ->> 'key') where json_valid(things.code)`, '', put(9, 'no JSON'), [3]],
    [
      '(joined)',
      `joined as (gone || code)`,
      `update or replace things set code = 'one' where id = 2`,
      [1, 2],
    ],
    [
      '(kind) where id <> 2',
      `kind text not null default 'usual'`,
      'replace into things (id, owner, kind) values (9, 3, null)',
      [1, 3],
    ],
  ])('with a unique index on %s %s, %s is news to %j', async (index, column, write, owners) => {
    const added = column ? [`alter table things add column ${column}`] : []
    const indexing = step('index', [...added, `create unique index one on things ${index}`])
    expect(await (await following(sqlite, things('primary key (id)'), indexing)).wakes(write)).toEqual(owners)
  })

  test('is still followed after a run of migrations that fails midway', async () => {
    const { db, wakes } = await following(sqlite, things('primary key (id)'))
    const all = [step('marks', []), step('things', []), step('good', []), step('bad', ['nonsense'])]
    await expect(migrate(db, all)).rejects.toThrow('"bad" failed')
    expect(await wakes(put(1, 'new'))).toEqual([1, 3])
  })

  test('is followed in a database from before, and a start with nothing to do changes no schema', async () => {
    const table = things('primary key (id)')
    const { db, wakes } = await following(sqlite, table)
    const start = async () => {
      await migrate(db, [step('marks', []), table])
      return (await sql`select schema_version from pragma_schema_version`.execute(db)).rows
    }
    for (const event of ['insert', 'update'])
      await sql.raw(`drop trigger firesteel_live_replace_${event}_things`).execute(db)
    expect(await start()).toEqual(await start())
    expect(await wakes(put(1, 'new'))).toEqual([1, 3])
  })
})

describePostgres('on PostgreSQL', () => {
  test('a write in the role of a replica is news', async () => {
    const { wakes } = await following(
      postgres,
      step('things', ['create table things (owner integer)'], ['things']),
    )
    const asReplica = (text) => wakes(`set session_replication_role = replica; ${text}`)
    expect(await asReplica('insert into things values (1)')).toEqual([1])
    expect(await asReplica('update things set owner = 2')).toEqual([1, 2])
    expect(await asReplica('truncate things')).toEqual([1, 2, 3])
  })

  test('a write straight to a partition is news, even to one that no migration made', async () => {
    const { wakes } = await following(
      postgres,
      step(
        'things',
        [
          'create table things (owner integer, year integer) partition by list (year)',
          'create table things_1 partition of things for values in (1)',
        ],
        ['things', 'things_1'],
      ),
    )
    expect(await wakes('insert into things_1 values (1, 1), (1, 1), (2, 1)')).toEqual([1, 2])
    expect(
      await wakes('set session_replication_role = replica; update things_1 set owner = 3 where owner = 2'),
    ).toEqual([2, 3])
    expect(await wakes('delete from things where owner = 3', 'things_1')).toEqual([3])
    await wakes('create table things_2 partition of things for values in (2)')
    expect(await wakes('insert into things_2 values (2, 2)')).toEqual([2])
    expect(
      await wakes(
        'begin; savepoint a; insert into things_2 values (3, 2); rollback to a; insert into things_2 values (3, 2); commit',
      ),
    ).toEqual([3])
    expect(await wakes('truncate things_1')).toEqual([1, 2, 3])
  })

  test('a write to a table that inherits is news, after a rename too', async () => {
    const { wakes, more } = await following(
      postgres,
      step('things', ['create table things (owner integer)'], ['things']),
    )
    await more(step('heir', ['create table heirs () inherits (things)']))
    expect(await wakes('insert into heirs values (2)')).toEqual([2])
    await more(
      step('rename', [
        'alter table things rename to items',
        `insert into firesteel_changes (source) values ('')`,
      ]),
    )
    expect(await wakes('delete from heirs', 'items')).toEqual([2])
  })
})
