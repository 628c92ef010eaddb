import fc from 'fast-check'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { describeEngines } from '../test/engines.ts'
import { addUser, emails } from '../test/schema.ts'
import { contains, hasItem, now, paginate } from './index.ts'

describeEngines('values', ({ open }) => {
  test('come back as they went in', async () => {
    const db = await open()
    const text = fc.string({ unit: 'grapheme' }).filter((value) => !value.includes('\0'))
    const note = fc.record(
      {
        title: text,
        done: fc.boolean(),
        tags: fc.array(text),
        extra: fc.option(
          fc.record({ snake_key: fc.integer(), deep: fc.array(fc.boolean()) }, { noNullPrototype: true }),
        ),
        dueOn: fc.constantFrom(null, '2024-02-29', '1969-12-31'),
        size: fc.option(fc.maxSafeInteger()),
        ratio: fc.constantFrom(null, 0.1, 1 / 3, -1e300, 4),
        bytes: fc.option(fc.uint8Array().map((bytes) => Buffer.from(bytes))),
        createdAt: fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }),
      },
      { noNullPrototype: true },
    )
    const property = fc.asyncProperty(note, async (values) => {
      const row = await db.insertInto('notes').values(values).returningAll().executeTakeFirstOrThrow()
      expect(row).toEqual({ ...values, id: expect.any(Number), userId: null })
      const { done, createdAt } = values
      const found = db
        .selectFrom('notes')
        .selectAll()
        .where((eb) => eb.and({ id: row.id, done, createdAt }))
      expect(await found.execute()).toEqual([row])
    })
    await fc.assert(property, { seed: 7, numRuns: 60 })
  })

  test('take their defaults, also where rows of one insert differ', async () => {
    const db = await open()
    const rows = await db
      .insertInto('notes')
      .values([{ title: 'a', done: true, tags: ['x'], createdAt: new Date(5) }, { title: 'b' }])
      .returningAll()
      .execute()
    expect(rows[1]).toMatchObject({ id: 2, done: false, tags: [] })
    expect(Math.abs(Number(rows[1]?.createdAt) - Date.now())).toBeLessThan(60_000)
  })

  test('keep their types through aggregates, comparisons and subqueries', async () => {
    const db = await open()
    await db
      .insertInto('notes')
      .values([1, 8].map((size) => ({ title: 'a', size, createdAt: new Date(size) })))
      .execute()
    const row = await db
      .selectFrom('notes as n')
      .select((eb) => [
        eb.fn.countAll().as('count'),
        eb.fn.sum('size').as('sum'),
        eb.fn.avg('size').as('mean'),
        eb(eb.fn.max('size'), '/', 3).as('third'),
        eb.fn.max('n.createdAt').as('last'),
        eb(eb.fn.countAll(), '>', 1).as('many'),
        eb.exists(eb.selectFrom('users').select('id')).as('anyUser'),
        eb
          .selectFrom('notes')
          .select((inner) => inner.fn.min('createdAt').as('at'))
          .as('first'),
        now.as('now'),
        sql`current_timestamp`.as('alsoNow'),
      ])
      .executeTakeFirst()
    const times = { last: new Date(8), first: new Date(1), now: expect.any(Date), alsoNow: expect.any(Date) }
    expect(row).toEqual({ count: 2, sum: 9, mean: 4.5, third: 2, many: true, anyUser: false, ...times })
  })

  test('report changed rows alike, and never reuse an id', async () => {
    const db = await open()
    expect(await db.insertInto('users').values({ email: 'a' }).execute()).toEqual([
      { numInsertedOrUpdatedRows: 1n },
    ])
    expect(await db.updateTable('users').set({ credit: 1 }).execute()).toEqual([{ numUpdatedRows: 1n }])
    expect(await db.deleteFrom('users').execute()).toEqual([{ numDeletedRows: 1n }])
    expect(await addUser(db, 'b')).toBe(2)
    expect(
      await db
        .selectFrom('users')
        .selectAll()
        .where('id', '=', 2 ** 40)
        .execute(),
    ).toEqual([])
  })

  test('follow a change of schema, and any column name', async () => {
    const db = await open()
    await addUser(db, 'a')
    const read = () => db.selectFrom('users').selectAll().executeTakeFirstOrThrow()
    await read()
    const name = `x"}); throw 1 //\n`
    await db.schema.alterTable('users').renameColumn('email', name).execute()
    expect(await read()).toEqual({ id: 1, [name]: 'a', credit: 0 })
  })

  test('stream while writes go on', async () => {
    const db = await open()
    await db
      .insertInto('notes')
      .values(['a', 'b', 'c'].map((title) => ({ title })))
      .execute()
    for await (const note of db.selectFrom('notes').selectAll().orderBy('id').stream(2)) {
      await addUser(db, `${note.title} ${note.done}`)
    }
    for await (const _ of db.selectFrom('notes').selectAll().stream(1)) break
    expect(await emails(db)).toEqual(['a false', 'b false', 'c false'])
  })

  test('that break a rule give a 4xx without SQL or values', async () => {
    const db = await open()
    const userId = await addUser(db, 'secret@example.com')
    await db.insertInto('notes').values({ title: 'a', userId }).execute()
    const note = db.insertInto('notes')
    const cases = [
      [
        db.insertInto('users').values({ email: 'secret@example.com' }),
        409,
        'UNIQUE_VIOLATION',
        { fields: ['email'] },
      ],
      [note.values({ title: 'a', userId: 99 }), 409, 'FOREIGN_KEY_VIOLATION', {}],
      [db.deleteFrom('users'), 409, 'FOREIGN_KEY_VIOLATION', {}],
      [db.updateTable('users').set({ credit: -1 }), 400, 'CHECK_VIOLATION', {}],
      [note.values({ title: 'a\0b' }), 400, 'INVALID_VALUE', {}],
      [note.values({ title: 'a', createdAt: new Date(Number.NaN) }), 400, 'INVALID_VALUE', {}],
      [note.values({ title: 'a', tags: 'not json' as never }), 400, 'INVALID_VALUE', {}],
      [db.selectFrom('missing' as 'notes').selectAll(), 500, 'QUERY_FAILED', {}],
    ] as const
    for (const [query, status, code, metadata] of cases) {
      const error = await query.execute().catch((thrown) => thrown)
      expect(error).toMatchObject({ status, code, metadata })
      expect(error.message).not.toMatch(/insert|select|secret|users|notes/i)
    }
  })
})

describeEngines('search', ({ open }) => {
  test('ignores case in any script, and takes every character as text', async () => {
    const db = await open()
    const titles = [
      '100% Done',
      '100 done',
      'a_b',
      'aXb',
      'c:\\d',
      'ÉCOLE [1]*?',
      'école 1',
      'ΟΔΟΣ',
      'Привет.',
    ]
    await db
      .insertInto('notes')
      .values(titles.map((title) => ({ title })))
      .execute()
    const find = async (text: string) => {
      const query = db
        .selectFrom('notes')
        .select('title')
        .where((eb) => contains(eb.ref('title'), text))
      return (await query.orderBy('id').execute()).map(({ title }) => title)
    }
    expect(await find('0% d')).toEqual(['100% Done'])
    expect(await find('A_B')).toEqual(['a_b'])
    expect(await find('\\')).toEqual(['c:\\d'])
    expect(await find('École')).toEqual(['ÉCOLE [1]*?', 'école 1'])
    expect(await find('école [1]*?')).toEqual(['ÉCOLE [1]*?'])
    expect(await find('οδος')).toEqual(['ΟΔΟΣ'])
    expect(await find('ПРИВЕТ.')).toEqual(['Привет.'])
    for (const text of ['приве..', "' or 1=1 --", 'é*', 'é(', 'é%']) expect(await find(text)).toEqual([])
    expect(await find('')).toEqual(titles)
    expect(await find('é'.repeat(1000))).toEqual([])
    await expect(find('x'.repeat(1001))).rejects.toMatchObject({ status: 400 })
  })

  test('finds whole items of a JSON array', async () => {
    const db = await open()
    await db
      .insertInto('notes')
      .values([['home', 'a"b'], ['homework'], []].map((tags) => ({ title: 't', tags })))
      .execute()
    const find = (tag: string) =>
      db
        .selectFrom('notes')
        .select('id')
        .where((eb) => hasItem(eb.ref('tags'), tag))
        .execute()
    expect(await Promise.all(['home', 'a"b', '%'].map(find))).toEqual([[{ id: 1 }], [{ id: 1 }], []])
  })
})

describeEngines('pagination', ({ open }) => {
  test.for(['asc', 'desc'] as const)(
    'gives each row once, %s, with ties and while rows arrive',
    async (direction) => {
      const db = await open()
      const notes = Array.from({ length: 12 }, (_, index) => ({
        title: 'old',
        createdAt: new Date(1000 + (index >> 2)),
      }))
      await db.insertInto('notes').values(notes).execute()
      const pages: number[][] = []
      let cursor: string | null = null
      do {
        const query = db.selectFrom('notes').selectAll()
        const page = await paginate(query, { by: ['createdAt', 'notes.id'], direction, limit: 3, cursor })
        pages.push(page.items.map(({ id }) => id))
        cursor = page.nextCursor as string | null
        await db
          .insertInto('notes')
          .values({ title: 'new', createdAt: new Date(direction === 'asc' ? 0 : 9999) })
          .execute()
      } while (cursor)
      const ids = notes.map((_, index) => index + 1)
      expect(pages.flat()).toEqual(direction === 'asc' ? ids : ids.reverse())
      expect(pages).toHaveLength(4)
    },
  )

  test('keeps within one owner on every page, and never lists all for a missing one', async () => {
    const db = await open()
    const owners = [await addUser(db, 'a'), await addUser(db, 'b')]
    const notes = [1, 2, 3, 4, 5].map((n) => ({ title: `${n}`, userId: owners[(n + 1) % 2] }))
    await db.insertInto('notes').values(notes).execute()
    const page = (owner, cursor = null) =>
      paginate(db.selectFrom('notes').select('id'), {
        within: ['userId', owner],
        by: ['id'],
        direction: 'desc',
        limit: 2,
        cursor,
      })
    const first = await page(owners[0])
    expect(first.items).toEqual([{ id: 5 }, { id: 3 }])
    expect(await page(owners[0], first.nextCursor)).toEqual({ items: [{ id: 1 }], nextCursor: null })
    expect((await page(owners[1], first.nextCursor)).items).toEqual([{ id: 2 }])
    expect((await page(undefined)).items).toEqual([])
  })

  test('refuses a cursor or limit that it cannot use', async () => {
    const db = await open()
    await Promise.all([addUser(db, 'a'), addUser(db, 'b')])
    const query = db.selectFrom('users').selectAll()
    const other = (await paginate(query, { by: ['email'], limit: 1 })).nextCursor
    const forged = ['null', '["id asc",{}]', '["id asc"]'].map((json) =>
      Buffer.from(json).toString('base64url'),
    )
    for (const cursor of ['nonsense', other, 'A'.repeat(9000), ...forged]) {
      await expect(paginate(query, { by: ['id'], cursor })).rejects.toMatchObject({
        status: 400,
        code: 'INVALID_CURSOR',
      })
    }
    for (const limit of [0, 1.5, 1001]) {
      await expect(paginate(query, { by: ['id'], limit })).rejects.toMatchObject({ code: 'INVALID_LIMIT' })
    }
  })
})
