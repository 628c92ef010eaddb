import fc from 'fast-check'
import { CamelCasePlugin, sql } from 'kysely'
import { expect, onTestFinished, test, vi } from 'vitest'
import { describeEngines, describePostgres, postgres, postgresServer } from '../../test/engines.ts'
import { hasShell, writeThroughShell } from '../../test/other-program.ts'
import { contains, createSearchIndex, dropSearchIndex, migrate, search } from '../index.ts'
import { indexerOf } from './indexer.ts'

const seed = Number(process.env.PROPERTY_SEED ?? 16)
const numRuns = Number(process.env.PROPERTY_RUNS ?? 8)

const columns = ['title', 'bodyText']
const createPosts = {
  name: 'create-posts',
  up: (db) =>
    db.schema
      .createTable('blogPosts')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.defaultTo(1))
      .addColumn('title', 'text')
      .addColumn('bodyText', 'text')
      .execute(),
}
const indexPosts = {
  name: 'index-posts',
  up: (db) => createSearchIndex(db, 'blogPosts', { columns, within: 'userId' }),
}

async function withPosts(db, titles = []) {
  const add = (rows) => db.insertInto('blogPosts').values(rows).execute()
  await migrate(db, [createPosts])
  if (titles.length > 0) await add(titles.map((title) => ({ title })))
  await migrate(db, [createPosts, indexPosts])
  const titlesWhere = async (condition) =>
    (await db.selectFrom('blogPosts').select('title').where(condition).orderBy('id').execute()).map(
      ({ title }) => title,
    )
  const condition = (text, user = 1) => search(db, 'blogPosts', { text, columns, within: ['userId', user] })
  /** On SQLite, the answer must be the same before and after the latest writes are indexed. */
  async function steadily(ask) {
    const first = await ask()
    await indexerOf(db)?.catchUp()
    expect(await ask()).toEqual(first)
    return first
  }
  return {
    db,
    add,
    find: (text, user?) => steadily(async () => titlesWhere(await condition(text, user))),
    scan: (text) => titlesWhere(contains(sql.ref('title'), text)),
    /** Whether the index answered that nothing has the text, so that the query reads no row. */
    rulesOut: (text, user?) =>
      steadily(async () => (await condition(text, user)).compile(db).sql === '(1 = 0)'),
  }
}

/** A title, and texts that find it and no other. */
const cases = {
  'Café crème': ['CAFÉ', 'fé cr', 'cafe', 'È', 'me'],
  'ΟΔΟΣ Ερμού': ['οδος', 'οδοσ ', 'ΜΟΎ'],
  'Привет, Йошкар': ['ПРИВЕТ,', 'йош'],
  'Große Straße': ['STRASSE', 'groẞe', 'ß'],
  'İzmir ılık': ['izmir', 'İZM', 'ILIK'],
  'Tiếng Việt': ['VIỆT', 'viê', 'ếng'],
  '한국어 공부': ['한국어', '국', '어 공'],
  'ガイド 日本語 🔥🔥': ['ｶﾞｲﾄﾞ', '日本語', '語', '日本', 'ド 日', '語 🔥', ' 🔥🔥', '🔥'],
  'ﬁnal ＸＹＺ': ['final', 'xyz'],
  '100% a_b c:\\d': ['%', '0% a', '_', ':\\d'],
  '"it\'s" (NEAR) *&|!': ['"it\'', '(near)', '*&|!', '"'],
}

describeEngines('search', ({ name, open, create }) => {
  const start = async (titles?, options = {}) =>
    withPosts(await open({ url: await create(), ...options }), titles)

  test.each(['NFC', 'NFD'])('finds parts of text stored as %s, in any case and form', async (form) => {
    const { find, scan, rulesOut } = await start(Object.keys(cases).map((title) => title.normalize(form)))
    for (const [title, texts] of Object.entries(cases)) {
      for (const text of texts.flatMap((text) => [text.normalize('NFC'), text.normalize('NFD')])) {
        expect(await find(text), text).toEqual([title.normalize(form)])
        expect(await scan(text), text).toEqual([title.normalize(form)])
      }
    }
    for (const text of ['cafè', 'creme', 'c_f', 'ф', '\ud83d']) expect(await find(text), text).toEqual([])
    for (const text of ['zzz', 'ÉÉÉ', '中国語', '%%%', 'zq', 'q', 'ф', '猫', '本日', '🐈'])
      expect(await rulesOut(text), text).toBe(true)
  })

  test('takes up to 1,000 characters, however far they unfold', async () => {
    const { find } = await start(['ﷺ'])
    expect(await find('ﷺ'.repeat(1000))).toEqual([])
    await expect(find('x'.repeat(1001))).rejects.toMatchObject({ code: 'SEARCH_TOO_LONG' })
    await expect(find('abc\0')).rejects.toMatchObject({ status: 400 })
  })

  test('finds any part of any text, however each is written', async () => {
    const { db, add, find, scan } = await start()
    const letters = [...'aAeéÊsSßiIıİkKσςΣвВ한하ㄱかがｶﾞﬁ²\u0301\u0323ᾳ日本🔥𐐀 \n"\'\\%_-']
    const word = fc.array(fc.constantFrom(...letters), { maxLength: 6 }).map((list) => list.join(''))
    const form = fc.constantFrom('NFC', 'NFD', 'NFKC', 'NFKD')
    const row = fc.tuple(word, word, word, form, form, fc.constantFrom('toUpperCase', 'toLowerCase'))
    const property = fc.asyncProperty(fc.array(row, { minLength: 8, maxLength: 8 }), async (rows) => {
      await db.deleteFrom('blogPosts').execute()
      const titles = rows.map(([before, part, after, form]) => `${before}x${part.normalize(form)}${after}`)
      await add(titles.map((title) => ({ title })))
      for (const [at, [, part, , , form, inCase]] of rows.entries()) {
        const text = `x${part}`.normalize(form)[inCase]()
        expect(await find(text)).toEqual(await scan(text))
        // Accents that follow may be sorted in among the part's own.
        if (!/^[\p{M}ﾞ]/u.test(rows[at][2]) && !/ᾳ[\p{M}ﾞ]/u.test(part))
          expect(await scan(text)).toContain(titles[at])
      }
    })
    await fc.assert(property, { seed, numRuns })
  })

  test('finds a long text among others that nearly match it', async () => {
    const { db, add, scan } = await start()
    const piece = fc.constantFrom('b', 'ab', 'aab', 'aaaaaaaaaa')
    const text = (minLength) =>
      fc.array(piece, { minLength, maxLength: 2 * minLength }).map((list) => list.join(''))
    const property = fc.asyncProperty(text(30), fc.nat(40), fc.nat(60), async (whole, from, length) => {
      await db.deleteFrom('blogPosts').execute()
      const part = whole.slice(from, from + length + 1)
      const near = [whole, part.slice(1), part.slice(0, -1).repeat(2), part.slice(0, -1) + part]
      const titles = near.flatMap((title) => [title, `я${title}`])
      await add(titles.map((title) => ({ title })))
      expect(await scan(part)).toEqual(titles.filter((title) => title.includes(part)))
    })
    await fc.assert(property, { seed, numRuns: 4 * numRuns })
  })

  // Sorting all of these accents as one run would take PostgreSQL minutes.
  test('takes a letter with 100,000 accents', async () => {
    const heaped = `a${'\u0301\u0323'.repeat(50_000)} end`
    const { scan } = await start([heaped, `a${'\u0345\uff9e'.repeat(50_000)}`])
    for (const text of [heaped.slice(0, 100), 'END']) expect(await scan(text)).toHaveLength(1)
  })

  test('sees the writes of its own transaction', async () => {
    const { db } = await start(['Old'])
    await db.transaction().execute(async (trx) => {
      await trx.updateTable('blogPosts').set({ title: '新しい' }).execute()
      const found = await search(trx, 'blogPosts', { text: '新', columns, within: ['userId', 1] })
      expect(await trx.selectFrom('blogPosts').select('id').where(found).execute()).toEqual([{ id: 1 }])
    })
  })

  test('keeps to one owner and covers each column, whether few rows match or most', async () => {
    const { add, find, rulesOut } = await start(undefined, { plugins: [new CamelCasePlugin()] })
    await add(Array.from({ length: 2100 }, () => ({ title: 'common onmo nmon', userId: 2 })))
    await add(Array.from({ length: 100 }, () => ({ title: 'newer', userId: 2 })))
    await add([{ title: 'first', bodyText: 'a common body', userId: 2 ** 40 }])
    expect(await find('common', 2)).toHaveLength(2100)
    expect(await find('newer', 2)).toHaveLength(100)
    for (const text of ['common', 'mm', 'irs', '']) expect(await find(text, 2 ** 40)).toEqual(['first'])
    for (const text of ['body\nfirst', 'first\na c']) expect(await find(text, 2 ** 40)).toEqual([])
    expect(await rulesOut('common', 3)).toBe(true)
    // Every trigram of it is in 2,100 rows.
    expect(await rulesOut('commonmon', 2)).toBe(true)
  })

  test.runIf(hasShell(name))('follows what another program writes', async () => {
    const url = await create()
    const { find, rulesOut } = await withPosts(await open({ url }), ['Old name', 'Doomed', 'Handed over'])
    writeThroughShell(
      url,
      `insert into "blogPosts" (title) values ('ÉTÉ 한국어'), ('e\u0301te\u0301');
       update "blogPosts" set title = 'Новое имя' where id = 1;
       delete from "blogPosts" where id = 2;
       update "blogPosts" set "userId" = 2 where id = 3;`,
    )
    expect(await find('été')).toEqual(['ÉTÉ 한국어', 'e\u0301te\u0301'])
    expect(await find('한국어')).toEqual(['ÉTÉ 한국어'])
    expect(await find('НОВОЕ')).toEqual(['Новое имя'])
    expect(await find('handed', 2)).toEqual(['Handed over'])
    for (const text of ['old name', 'doomed', 'handed']) expect(await rulesOut(text), text).toBe(true)
  })

  test('takes a text with more trigrams than a tsvector holds', async () => {
    const { add, find } = await start()
    const letters = fc.sample(fc.nat(999), { seed, numRuns: 90_000, unbiased: true })
    const bodyText = letters.map((letter) => String.fromCodePoint(0x20000 + letter)).join('')
    await add([{ title: 'long', bodyText }])
    expect(await find(bodyText.slice(-10))).toEqual(['long'])
    expect(await find('zzz')).toEqual([])
  })

  test('without an index that fits, finds the same and warns once', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const { db, add, find, rulesOut } = await start(['Before'])
    // Each engine asks for other columns, as the warning is given once in a process.
    const asked = columns.slice(0, name === 'sqlite' ? 1 : 2)
    for (const text of ['before', 'efo']) {
      const found = db.selectFrom('blogPosts').select('id')
      expect(
        await found.where(await search(db, 'blogPosts', { text, columns: asked })).execute(),
      ).toHaveLength(1)
    }
    expect(warn.mock.calls).toEqual([[expect.stringContaining("createSearchIndex(db, 'blogPosts'")]])
    await dropSearchIndex(db, 'blogPosts')
    await add([{ title: 'After' }])
    expect([await find('after'), await rulesOut('zzz')]).toEqual([['After'], false])
    await db.schema.alterTable('blogPosts').dropColumn('bodyText').execute()
  })

  test('says what cannot be indexed', async () => {
    const { db } = await start()
    await db.schema.createTable('keyless').addColumn('title', 'text').execute()
    for (const [table, options, message] of [
      ['posts', { columns }, 'no table "posts"'],
      ['keyless', { columns: ['title'] }, 'primary key must be an integer named "id"'],
      ['blogPosts', { columns: [] }, 'has no columns'],
      ['blogPosts', { columns: ['body'] }, 'no column "body". It has: id, userId, title, bodyText'],
      ['blogPosts', { columns: ['userId'] }, '"userId" is not a text column'],
      ['blogPosts', { columns, within: 'title' }, '"title" is not an integer'],
    ]) {
      await expect(createSearchIndex(db, table, options)).rejects.toThrow(message)
    }
  })
})

describePostgres('search in a PostgreSQL database', () => {
  async function start(name, settings, titles) {
    const { url } = await postgresServer()
    const admin = await postgres.open({ url })
    await sql.raw(`create database ${name} template template0 ${settings}`).execute(admin)
    await sql.raw(`create role ${name} login`).execute(admin)
    const own = url.replace(/postgres$/, name)
    await sql.raw(`grant create on schema public to ${name}`).execute(await postgres.open({ url: own }))
    return withPosts(await postgres.open({ url: own.replace('postgres@', `${name}@`) }), titles)
  }

  test('whose index has only trigrams, as an earlier release made it', async () => {
    const { db, find, rulesOut } = await start('earlier', '', ['Café 猫'])
    await sql`create or replace function firesteel_trigrams(owner bigint, body text) returns tsvector
      immutable language plpgsql as $$ begin return array_to_tsvector(array['caf', 'afe', 'owner 1']); end $$`.execute(
      db,
    )
    await sql`reindex table "blogPosts"`.execute(db)
    await sql`delete from firesteel_migrations where name = 'firesteel:search-short-runs'`.execute(db)
    expect(await find('猫')).toEqual([])
    await migrate(db, [createPosts, indexPosts])
    expect([await find('猫'), await find('CAFÉ'), await rulesOut('zq')]).toEqual([
      ['Café 猫'],
      ['Café 猫'],
      true,
    ])
  })

  test('with Turkish rules of case, by a role that may not create extensions', async () => {
    const { db, find, rulesOut } = await start('turkish', "locale_provider icu icu_locale 'tr'", [
      'TITLE',
      'ÉTÉ',
    ])
    await expect(sql`create extension pg_trgm`.execute(db)).rejects.toMatchObject({
      cause: { code: '42501' },
    })
    expect([await find('title'), await find('été'), await rulesOut('zzz')]).toEqual([
      ['TITLE'],
      ['ÉTÉ'],
      true,
    ])
  })

  test.each(['sql_ascii', 'latin1'])('in %s, where it reads the rows', async (encoding) => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const { find } = await start(encoding, `encoding '${encoding}'`, ['Title', 'Café'])
    expect([await find('TITLE'), await find('café'), await find('zzz')]).toEqual([['Title'], ['Café'], []])
  })
})
