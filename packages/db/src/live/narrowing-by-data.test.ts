import fc from 'fast-check'
import { CamelCasePlugin, sql } from 'kysely'
import { expect, test } from 'vitest'
import { describeEngines } from '../../test/engines.ts'
import { databaseChanges, listPage, makeLive, many, migrate, oneOrNull, related } from '../index.ts'
import { topicsOfChange } from './topics.ts'

const seed = Number(process.env.SEED ?? 1)
const rounds = Number(process.env.RUNS ?? 120)

/** A team's resource as it is generated. Each table has its scope, and then its other columns. */
const tables = {
  people: ['id', 'name'],
  members: ['person_id', 'team_id'],
  files: ['person_id', 'name'],
  issues: ['team_id', 'person_id', 'file_id'],
}
const columnsOf = (table) => tables[table].filter((column) => column !== 'id')

const tracker = {
  name: 'tracker',
  async up(db) {
    for (const [table, [scope]] of Object.entries(tables)) {
      const columns = columnsOf(table).map((column) => `${column} integer`)
      await sql.raw(`create table ${table} (id integer primary key, ${columns})`).execute(db)
      await makeLive(db, table, { scope })
    }
    // Team 1 has people 1 and 2, and its file is kept by 3. Person 4 is a stranger.
    for (const rows of [
      'people values (1, 1), (2, 2), (3, 3), (4, 4)',
      'members values (1, 1, 1), (2, 2, 1), (3, 4, 2)',
      'files values (1, 3, 1), (2, 4, 2)',
      'issues values (1, 1, 1, 1), (2, 1, 2, null), (3, 1, null, null), (4, 2, 4, 2)',
    ])
      await sql.raw(`insert into ${rows}`).execute(db)
  },
}

async function opened(engine) {
  const db = await engine.open({ url: await engine.create() })
  await migrate(db, [tracker])
  const feed = databaseChanges(db)
  const track = (read, mayShare = false) =>
    feed.track(
      async () => {
        const query = read(db)
        return query.execute ? query.execute() : query
      },
      () => mayShare,
    )
  /** The scopes from 1 to 5 of a table in which a write would rerun this. */
  async function scopes(read, table) {
    const { topics } = await track(read)
    return [1, 2, 3, 4, 5].filter((scope) => isTouched(topics, table, scope)).join('')
  }
  return { db, feed, track, scopes }
}

const isTouched = (topics, table, scope) => topicsOfChange(table, scope).some((topic) => topics.has(topic))

const ofTeam = (db) => db.selectFrom('issues').where('issues.team_id', '=', 1)
const issues = (db) => ofTeam(db).selectAll('issues')
const people = (db) => db.selectFrom('people').select(['id', 'name'])
const teamIds = (db) => db.selectFrom('members').select('person_id').where('team_id', '=', 1)
const teammates = (db) => people(db).where('people.id', 'in', teamIds(db))
const person = (rows) => related(rows, sql.ref('issues.person_id')).as('person')
const file = (db) =>
  oneOrNull(db.selectFrom('files').select('name').whereRef('files.id', '=', 'issues.file_id')).as('file')
const name = (db) => db.selectFrom('people').select('name').whereRef('people.id', '=', 'issues.person_id')
const named = (db) => issues(db).select(name(db).as('who'))
const shown = (db) => issues(db).select([person(teammates(db)), file(db)])
const all = '12345'

/** What is read, one of its tables, and the scopes of that table which it depends on. */
const cases = [
  ['a reference', 'people', '12', (db) => issues(db).select(person(people(db)))],
  ['a reference to a member', 'people', '12', shown],
  ['the membership of a reference', 'members', '12', shown],
  ['an attachment', 'files', '3', shown],
  ['a page', 'people', '12', (db) => listPage(db, shown(db), { within: 'team_id', sort: 'person_id' })],
  [
    'a page of linked rows',
    'people',
    '1',
    (db) => listPage(db, shown(db), { linked: [[{ table: 'files', from: 'id', to: 'person_id' }, 3]] }),
  ],
  ['one row', 'people', '2', (db) => shown(db).where('id', '=', 2)],
  ['no row', 'files', '', (db) => shown(db).where('id', '=', 4)],
  ['a renamed column', 'people', '12', (db) => ofTeam(db).select(['person_id as p', name(db).as('who')])],
  ['a row by its key', 'files', '4', (db) => db.selectFrom('files').select('name').where('id', '=', 2)],
  [
    'a row that is not there',
    'files',
    all,
    (db) => db.selectFrom('files').selectAll().where('id', 'in', [2, 3]),
  ],
  ['a column that is not selected', 'people', all, (db) => ofTeam(db).select(name(db).as('who'))],
  ['a column that is hidden', 'people', all, (db) => named(db).select('file_id as person_id')],
  [
    'a second star',
    'people',
    all,
    (db) => named(db).innerJoin('files', 'files.id', 'file_id').selectAll('files'),
  ],
  ['an order by the subquery', 'people', all, (db) => named(db).orderBy('who').orderBy('id').limit(1)],
  ['such an order as raw SQL', 'people', all, (db) => named(db).orderBy(sql`who, id`).limit(1)],
  ['an order by its place', 'people', all, (db) => named(db).orderBy(sql`5, 1`).limit(1)],
  ['a filter by a subquery', 'people', all, (db) => named(db).where(name(db), '=', 1)],
  [
    'a sum over rows that are cut off',
    'people',
    all,
    (db) =>
      issues(db)
        .select(sql`sum(${name(db)}) over ()`.as('sum'))
        .orderBy('id')
        .limit(1),
  ],
  [
    'a subquery of a subquery',
    'people',
    all,
    (db) => db.selectFrom(named(db).as('named')).selectAll().where('who', '=', 1),
  ],
  [
    'a reference to the first few',
    'people',
    all,
    (db) => issues(db).select(person(people(db).orderBy('name').orderBy('id').limit(1))),
  ],
  [
    'a reference with a count of all',
    'people',
    all,
    (db) => issues(db).select(person(people(db).select(sql`count(*) over ()`.as('count')))),
  ],
  [
    'a reference by another column',
    'people',
    all,
    (db) => issues(db).select(person(db.selectFrom('people').select('name as id').where('name', '<', 0))),
  ],
  [
    'one of the first few members',
    'members',
    all,
    (db) => issues(db).select(person(people(db).where('id', 'in', teamIds(db).orderBy('id').limit(1)))),
  ],
  [
    'a membership beside a raw or',
    'members',
    all,
    (db) => teammates(db).where('id', '=', 1).where(sql`name = 1 or name = 2`),
  ],
  [
    "the files of a row's person",
    'files',
    '12',
    (db) =>
      issues(db).select(
        many(
          db
            .selectFrom('files')
            .select('id')
            .whereRef('files.person_id', '=', 'issues.person_id')
            .orderBy('id'),
        ).as('files'),
      ),
  ],
]

describeEngines('scopes that are learnt from the data', (engine) => {
  test('are those of the rows that could change the result', async () => {
    const { scopes } = await opened(engine)
    for (const [what, table, expected, read] of cases)
      expect.soft(await scopes(read, table), what).toBe(expected)
  })

  test('are read before a plugin or a handler changes the rows, and given up if no rows come', async () => {
    const { db, scopes } = await opened(engine)
    const changing = async () => {
      for (const row of await shown(db).execute()) row.person_id = 5
    }
    expect(await scopes(changing, 'people')).toBe('12')
    expect(await scopes(() => shown(db.withPlugin(new CamelCasePlugin())), 'files')).toBe('3')
    const streaming = async () => {
      for await (const _ of shown(db).stream());
    }
    expect(await scopes(streaming, 'people')).toBe(all)
    const failing = () => shown(db).where('absent', '=', 1).execute().catch(String)
    expect(await scopes(failing, 'people')).toBe(all)
  })

  test('are given up when they are many', async () => {
    const { db, scopes } = await opened(engine)
    const rows = Array.from({ length: 200 }, (_, at) => ({ id: at + 10, team_id: 1, person_id: at + 10 }))
    await db.insertInto('issues').values(rows).execute()
    expect(await scopes(named, 'people')).toBe(all)
  })

  test.for([
    ['moved', (db) => db.updateTable('files').set({ person_id: 2 }), '2'],
    ['deleted', (db) => db.deleteFrom('files'), all],
  ])('cover a row that is %s between its read and the end of the run', async ([, write, expected]) => {
    const { scopes } = await opened(engine)
    const racing = (db) =>
      shown(db)
        .execute()
        .then(() => write(db).where('id', '=', 1).execute())
    expect(await scopes(racing, 'files')).toBe(expected)
  })

  test('hold for borrowed rows, which a change during the run makes void', async () => {
    const { db, feed, track } = await opened(engine)
    const heard = []
    await track(shown)
    feed.subscribe((topics) => heard.push(...(topics ?? [])))
    const [first, second] = await Promise.all([track(shown, true), track(shown, true)])
    expect(second.topics).toEqual(first.topics)
    let runs = 0
    const { result } = await track(async () => {
      const [, rows] = await Promise.all([1, 2].map(() => named(db).where('id', '=', 1).execute()))
      if (++runs > 1) return rows
      await db.updateTable('people').set({ name: 9 }).where('id', '=', 1).execute()
      await expect.poll(() => heard).toContain('people')
      return rows
    }, true)
    expect(result).toMatchObject([{ who: 9 }])
  })

  test(`miss no write that changes a result (seed ${seed})`, { timeout: 120_000 }, async () => {
    const { db, track } = await opened(engine)
    const small = fc.integer({ min: 1, max: 4 })
    const value = fc.option(fc.oneof(fc.constant(1), small), { freq: 8 })
    const write = fc.record({
      table: fc.constantFrom(...Object.keys(tables)),
      id: small,
      values: fc.option(fc.array(value, { minLength: 3, maxLength: 3 }), { freq: 6 }),
    })
    const reads = [...new Map(cases.map(([what, , , read]) => [read, what]))]
    const runAll = () => Promise.all(reads.map(([read]) => track(read)))
    const textOf = ({ result }) =>
      (result.items ?? result)
        .map((row) => JSON.stringify(row))
        .sort()
        .join()
    const changed = new Set()
    let before = await runAll()
    for (const { table, id, values } of fc.sample(write, { seed, numRuns: rounds })) {
      const row = values && {
        id,
        ...Object.fromEntries(columnsOf(table).map((column, at) => [column, values[at]])),
      }
      const old = await db.deleteFrom(table).where('id', '=', id).returningAll().execute()
      if (row) await db.insertInto(table).values(row).execute()
      const written = [...old, ...(row ? [row] : [])].map((each) => each[tables[table][0]] ?? '')
      const after = await runAll()
      for (const [at, [, what]] of reads.entries()) {
        if (textOf(before[at]) === textOf(after[at])) continue
        changed.add(table)
        const isRerun = written.some((scope) => isTouched(before[at].topics, table, scope))
        expect(isRerun, `${what}, at ${table} ${id}: ${values}`).toBe(true)
      }
      before = after
    }
    expect(changed.size).toBe(4)
  })
})
