import { CamelCasePlugin, DefaultQueryCompiler, SqliteQueryCompiler, sql, ValueNode } from 'kysely'
import { expect, test } from 'vitest'
import { describeEngines, sqlite } from '../test/engines.ts'
import { Executor } from './executor.ts'
import { interceptVisits } from './kysely-internals.ts'

test('Kysely still sends every node through the visitor that we wrap, and keeps the stack of its parents', async () => {
  const db = await sqlite.open()
  const compiler = new SqliteQueryCompiler()
  const parents = []
  interceptVisits(compiler, (visit) => (node) => {
    if (node.kind === 'ValueNode') parents.push(compiler.nodeStack.map(({ kind }) => kind))
    visit(node.kind === 'ValueNode' ? ValueNode.createImmediate(7) : node)
  })
  const node = db.selectFrom('users').select('id').where('id', '=', 1).toOperationNode()
  expect(compiler.compileQuery(node, { queryId: '' }).sql).toBe('select "id" from "users" where "id" = 7')
  expect(parents).toEqual([['SelectQueryNode', 'WhereNode', 'BinaryOperationNode']])
  expect(() => interceptVisits(Object.create(DefaultQueryCompiler.prototype), () => {})).toThrow(
    'release of Kysely',
  )
})

test('Kysely has no way to derive an executor that ours does not take over', () => {
  const derivers = (type) =>
    Object.getOwnPropertyNames(type.prototype).filter((name) => name.startsWith('with'))
  expect(derivers(Executor).sort()).toEqual(derivers(Object.getPrototypeOf(Executor)).sort())
})

describeEngines('a handle', ({ open }) => {
  test('sends its queries through our executor, however it was derived', async () => {
    const db = await open()
    const { executeQuery } = Executor.prototype
    const seen = []
    Executor.prototype.executeQuery = function (...args) {
      if (args[0].sql.endsWith('as asked')) seen.push(args[0].parameters[0])
      return executeQuery.apply(this, args)
    }
    try {
      const ask = (handle, name) => sql`select ${name} as asked`.execute(handle)
      await ask(db.withPlugin(new CamelCasePlugin()), 'plugin')
      await ask(db.withSchema('main').withoutPlugins(), 'schema')
      await db.connection().execute((single) => ask(single, 'connection'))
      await db.transaction().execute((trx) => ask(trx.withoutPlugins(), 'transaction'))
      const begun = await db.startTransaction().execute()
      await ask(await begun.savepoint('here').execute(), 'savepoint')
      await begun.commit().execute()
    } finally {
      Executor.prototype.executeQuery = executeQuery
    }
    expect(seen).toEqual(['plugin', 'schema', 'connection', 'transaction', 'savepoint'])
  })

  test('is refused once it, or one derived from it, is destroyed', async () => {
    const db = await open()
    await db.withoutPlugins().destroy()
    await expect(db.selectFrom('users').selectAll().execute()).rejects.toThrow('destroyed')
  })
})
