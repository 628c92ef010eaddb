import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import Fastify from 'fastify'
import { Kysely, SqliteDialect } from 'kysely'
import { dataDirectory, host, port } from '../../harness/settings.ts'
import { addItem, fillItems, findItem, type Item, listItems, type Tables } from '../items.ts'

const database = new Sqlite(join(dataDirectory, 'items.db'))
database.pragma('journal_mode = WAL')
database.pragma('synchronous = FULL')
const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database }) })
await fillItems(db)

const object = (properties: Record<string, object>): object => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
})
const integer = { type: 'integer' }
const fields = { title: { type: 'string', minLength: 1 }, priority: integer }
const item = object({ id: integer, ...fields })

const app = Fastify()
app.post<{ Body: Omit<Item, 'id'> }>(
  '/items',
  { schema: { body: object(fields), response: { 201: item } } },
  async ({ body }, reply) => {
    reply.code(201)
    return addItem(db, body)
  },
)
app.get<{ Params: { id: number } }>(
  '/items/:id',
  { schema: { params: object({ id: integer }), response: { 200: item } } },
  async ({ params }, reply) => (await findItem(db, params.id)) ?? reply.callNotFound(),
)
app.get<{ Querystring: { after: number } }>(
  '/items',
  { schema: { querystring: object({ after: integer }), response: { 200: { type: 'array', items: item } } } },
  ({ query }) => listItems(db, query.after),
)

await app.listen({ port, host })
