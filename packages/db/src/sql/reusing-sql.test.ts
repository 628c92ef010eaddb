import { inspect } from 'node:util'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { randomRead, randomWrite } from '../../test/differential/queries.ts'
import { chance, createTables } from '../../test/differential/samples.ts'
import { describeEngines, sqlite } from '../../test/engines.ts'
import { Shapes } from './shapes.ts'
import { toDate } from './times.ts'

const others = {
  string: ['plain', '12', 'true', '2030-01-31', '2030-01-31T10:00:00+02:00', '0', '1.50', '{"a":1}'],
  number: [0, 1, 7, -3, 0.5, 2.25],
}

/** The same tree, with some of its values changed for others of their type. */
function varied(part, next) {
  const other = (value) => others[typeof value]?.[next() % (others[typeof value].length + 4)] ?? value
  if (typeof part !== 'object' || part === null) return part
  if (Array.isArray(part)) return part.map((item) => varied(item, next))
  if (part.kind === 'ValueNode') return part.immediate ? part : { ...part, value: other(part.value) }
  if (part.kind === 'PrimitiveValueListNode') return { ...part, values: part.values.map(other) }
  return Object.fromEntries(Object.entries(part).map(([key, each]) => [key, varied(each, next)]))
}

describeEngines('a query of a known shape', ({ open, create }) => {
  test('has the SQL and parameters that it would have had as the first', async () => {
    const db = await open({ url: await create() })
    await createTables(db)
    let [state, unique, reused] = [1, 0, 0]
    const next = () => (state = (state * 48271) % 2147483647)
    const compile = (node) => db.getExecutor().compileQuery(node, { queryId: '' })
    const essence = ({ sql, parameters, usesCatalog, fault }) => [sql, parameters, !usesCatalog, !fault]
    for (let seed = 1; seed <= 400; seed++) {
      const written = (seed % 4 === 0 ? randomWrite : randomRead)(chance(seed), db).toOperationNode()
      for (const node of [written, written, written, ...[1, 2, 3, 4, 5].map(() => varied(written, next))]) {
        const compiled = compile(node)
        if (compiled.shape) reused++
        expect(essence(compiled)).toEqual(essence(compile({ ...node, unseen: ++unique })))
      }
    }
    expect(reused).toBeGreaterThan(400)
  })

  test('follows a change of schema', async () => {
    const db = await open({ url: await create() })
    const add = (value) => db.insertInto('things').values({ value }).returningAll().executeTakeFirst()
    await db.schema.createTable('things').addColumn('value', 'text').execute()
    for (const value of ['a', 'b', 'c']) expect(await add(value)).toEqual({ value })
    await sql`drop table things`.execute(db)
    await db.schema.createTable('things').addColumn('value', 'date').execute()
    expect(await add('2030-01-31T10:00:00Z')).toEqual({ value: '2030-01-31' })
  })

  test('has an id of its own, by which a plugin may know it', async () => {
    const db = await open({ url: await create() })
    await db.schema.createTable('things').addColumn('value', 'text').execute()
    const known = new WeakMap()
    const read = (name) =>
      db
        .selectFrom('things')
        .selectAll()
        .withPlugin({
          transformQuery: ({ node, queryId }) => known.set(queryId, name) && node,
          transformResult: async ({ queryId }) => ({ rows: [known.get(queryId)] }),
        })
        .execute()
    expect(await Promise.all(['a', 'b'].map(read))).toEqual([['a'], ['b']])
  })
})

/** Copies of a tree, each with a field added to one of its nodes. */
function* withField(part, value) {
  if (typeof part !== 'object' || part === null) return
  if (part.kind) yield { ...part, added: value }
  for (const [key, each] of Object.entries(part)) {
    for (const changed of withField(each, value))
      yield Array.isArray(part) ? part.with(Number(key), changed) : { ...part, [key]: changed }
  }
}

test.each([
  ['a', 'b'],
  [undefined, true],
  [new Date(0), new Date(1)],
  [new Set([1]), new Set([2])],
])('a field that a later Kysely adds to any node keeps its queries apart: %s and %s', async (one, other) => {
  const query = (await sqlite.open())
    .withSchema('main')
    .selectFrom('users')
    .select(['users.id', sql.lit(1).as('one')])
  const tree = query.where('id', 'in', [1, 2]).where('email', '=', 'a').toOperationNode()
  const spell = (node) => inspect(node, { depth: null })
  const shapes = new Shapes((node) => ({
    compiled: {
      query: node,
      sql: spell(node).replace(/value: ('[^']*'|\d+)|values: \[[^\]]*\]/g, ''),
      parameters: [],
    },
  }))
  const [firsts, seconds] = [one, other].map((value) => [...withField(tree, value)])
  expect(firsts.length).toBeGreaterThan(25)
  for (const [at, first] of firsts.entries()) {
    const [{ sql: text }] = [1, 2, 3].map(() => shapes.compile(first, {}))
    expect(shapes.compile(seconds[at], {}).sql).not.toBe(text)
  }
})

test('a stored time is read as Date reads it', () => {
  for (let time = -6e13; time < 2.5e14; time += 77_777_777_777)
    expect(toDate(new Date(time).toISOString()).getTime()).toBe(time)
  for (const text of ['2030-02-31T00:00:00.000Z', '2030-13-01T00:00:00.000Z', '2030-01-01T24:00:00.000Z'])
    expect(toDate(text)).toEqual(new Date(text))
})
