import { setHost } from 'firesteel/internal'
import { CamelCasePlugin, sql } from 'kysely'
import { expect, onTestFinished, test } from 'vitest'
import { describeEngines, sqlite } from '../../test/engines.ts'
import { addUser, createNotes, createUsers, emails, migrations, type Tables } from '../../test/schema.ts'
import { type Migration, migrate, migrationStatus, rollback, type Seed, seed } from '../index.ts'

const table = (name: string): Migration => ({
  name,
  up: (db) => db.schema.createTable(name).addColumn('id', 'integer').execute(),
  down: (db) => db.schema.dropTable(name).execute(),
})

describeEngines('migrations', ({ open, create }) => {
  test('apply what is missing in array order, and roll back in the order applied', async () => {
    const db = await open({ url: await create(), plugins: [new CamelCasePlugin()] })
    const [z, a, m] = [table('z'), table('a'), table('m')]
    expect(await migrationStatus(db, [z])).toEqual([{ name: 'z', state: 'pending', appliedAt: null }])
    expect(await db.introspection.getTables()).toEqual([])
    expect(await migrate(db, [z, m])).toEqual(['z', 'm'])
    expect(await migrate(db, [z, a, m])).toEqual(['a'])
    expect(await migrate(db, [z, a, m])).toEqual([])
    expect(await rollback(db, [z, a, m])).toEqual(['a'])
    expect(await migrationStatus(db, [z, a])).toEqual([
      { name: 'z', state: 'applied', appliedAt: expect.any(Date) },
      { name: 'a', state: 'pending', appliedAt: null },
      { name: 'm', state: 'unknown', appliedAt: expect.any(Date) },
    ])
    expect(await rollback(db, [z, a, m], { steps: 9 })).toEqual(['m', 'z'])
    expect(await migrate(db, [z, a, m])).toEqual(['z', 'a', 'm'])
  })

  test('that are still empty stay pending under the dev server, and only there', async () => {
    const db = await open({ url: await create() })
    const empty = (name: string): Migration => ({ name, async up() {} })
    onTestFinished(() => setHost(undefined))
    setHost({ reloads: true, serve: () => Promise.reject(new Error('unused')), adopt() {} })
    expect(await migrate(db, [empty('a')])).toEqual([])
    expect(await migrate(db, [table('a'), empty('b')])).toEqual(['a'])
    setHost(undefined)
    expect(await migrate(db, [table('a'), empty('b')])).toEqual(['b'])
  })

  test('that fail leave nothing, and say why', async () => {
    const db = await open()
    const broken: Migration = {
      name: 'broken',
      up: (trx) =>
        table('half')
          .up(trx)
          .then(() => sql`select nope`.execute(trx)),
    }
    await expect(migrate(db, [...migrations, table('good'), broken])).rejects.toThrow(
      /"broken" failed and changed nothing.*nope/,
    )
    expect(await migrate(db, [...migrations, table('good'), table('half')])).toEqual(['half'])
  })

  test('run once when instances start together', async () => {
    const url = await create()
    const instances = await Promise.all([1, 2, 3, 4].map(() => open({ url })))
    const applied = await Promise.all(instances.map((db) => migrate(db, migrations)))
    expect(applied.flat().sort()).toEqual(['create-notes', 'create-users'])
  })

  test('refuse a newer database, a bad list and a missing way back', async () => {
    const db = await open()
    await expect(migrate(db, [createUsers])).rejects.toThrow(/newer than this code.*create-notes/)
    await expect(migrate(db, [...migrations, createUsers])).rejects.toThrow(
      'Two migrations are named "create-users"',
    )
    await expect(migrate(db, [undefined as never])).rejects.toThrow('Entry 1')
    await expect(rollback(db, [createUsers, { ...createNotes, down: undefined }])).rejects.toThrow(
      'no down function',
    )
  })

  test('are followed by seeds, all or none', async () => {
    const db = await open()
    const user = (name: string): Seed<Tables> => ({ name, run: (trx) => addUser(trx, name) })
    await expect(seed(db, [user('a'), user('a')])).rejects.toThrow('The seed "a" failed')
    expect(await seed(db, [user('a'), user('b')])).toEqual(['a', 'b'])
    expect(await emails(db)).toEqual(['a', 'b'])
  })
})

test('rebuilding a SQLite table keeps the rows that refer to it, and orphans are refused', async () => {
  const db = await sqlite.open()
  await db
    .insertInto('notes')
    .values({ title: 'a', userId: await addUser(db, 'a') })
    .execute()
  const steps = (name: string, ...statements: string[]): Migration => ({
    name,
    async up(trx) {
      for (const statement of statements) await sql.raw(statement).execute(trx)
    },
  })
  await expect(migrate(db, [...migrations, steps('orphan', 'delete from users')])).rejects.toThrow(
    'rows of "notes"',
  )
  const rebuild = steps(
    'rebuild',
    'create table fresh (id integer primary key, email text)',
    'insert into fresh select id, email from users',
    'drop table users',
    'alter table fresh rename to users',
  )
  await migrate(db, [...migrations, rebuild])
  await expect(db.deleteFrom('users').execute()).rejects.toMatchObject({ code: 'FOREIGN_KEY_VIOLATION' })
})
