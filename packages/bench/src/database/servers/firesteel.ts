import { join } from 'node:path'
import { openDatabase } from '@firesteel/db'
import { json, params, query, reply, router, serve, state } from 'firesteel'
import type { Kysely } from 'kysely'
import { z } from 'zod'
import { dataDirectory, port } from '../../harness/settings.ts'
import { addItem, fillItems, findItem, listItems, type Tables } from '../items.ts'

const Db = state<Kysely<Tables>>('database')
const db = await openDatabase<Tables>(`sqlite:${join(dataDirectory, 'items.db')}`)
await fillItems(db)

const app = router()
  .state(Db, db)
  .post(
    '/items',
    { db: Db, item: json(z.object({ title: z.string().min(1), priority: z.int() })) },
    async ({ db, item }) => reply.created(await addItem(db, item)),
  )
  .get(
    '/items/:id',
    { db: Db, params: params(z.object({ id: z.int() })) },
    async ({ db, params }) => (await findItem(db, params.id)) ?? null,
  )
  .get('/items', { db: Db, query: query(z.object({ after: z.int() })) }, ({ db, query }) =>
    listItems(db, query.after),
  )

await serve(app, { port })
