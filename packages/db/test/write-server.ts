// The app that the crash tests kill. It sends its URL to its parent once it listens.
import { router, serve, state } from 'firesteel'
import type { Kysely } from 'kysely'
import { migrate, openDatabase, transaction } from '../src/index.ts'
import { addUser, migrations, type Tables } from './schema.ts'

const Db = state<Kysely<Tables>>('database')
const db = await openDatabase<Tables>(process.env.DATABASE_URL as string)
await migrate(db, migrations)

const app = router()
  .state(Db, db)
  .post('/single/:name', { db: Db }, ({ db, params }) => addUser(db, params.name))
  .post('/pair/:name', { trx: transaction(Db) }, async ({ trx, params }) => {
    const userId = await addUser(trx, params.name)
    await new Promise(setImmediate)
    await trx.insertInto('notes').values({ title: params.name, userId }).execute()
    return userId
  })

const server = await serve(app, { port: 0, log: { level: 'silent' } })
process.on('disconnect', () => process.exit())
process.send?.(server.url)
