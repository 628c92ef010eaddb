import { setTimeout as sleep } from 'node:timers/promises'
import { errors, extractor, live, optional, router } from 'firesteel'
import { sql } from 'kysely'
import { databaseChanges, dependOn, type Migration, makeLive, related, untracked } from '../src/index.ts'
import { migrations } from './schema.ts'

export const liveMigrations: Migration[] = [
  ...migrations,
  {
    name: 'live',
    async up(db) {
      await db.schema
        .createTable('remarks')
        .addColumn('id', 'serial', (column) => column.primaryKey())
        .addColumn('noteId', 'integer', (column) => column.references('notes.id').onDelete('cascade'))
        .addColumn('userId', 'integer')
        .execute()
      await makeLive(db, 'users', { scope: 'id' })
      await makeLive(db, 'notes', { scope: 'userId' })
      await makeLive(db, 'remarks', { scope: 'userId' })
    },
  },
]

/** Notes by owner, for whoever names an email in `x-user`. `runs` gathers the caller of each run of a handler. */
export function liveApp(db, { bus = undefined, limits = {} } = {}) {
  const runs: string[] = []
  const user = extractor({}, async (_needs, request) => {
    const named = db
      .selectFrom('users')
      .selectAll()
      .where('email', '=', request.headers.get('x-user') ?? '')
    const found = await untracked(() => named.executeTakeFirst())
    // An address that is nobody's may become anybody's.
    dependOn(db, 'users', found?.id)
    if (!found) return errors.unauthorized()
    request.account = found.id
    return found
  })
  const owned = (table, { id, email }) => {
    runs.push(email)
    return db.selectFrom(table).where('userId', '=', id).orderBy('id')
  }
  const app = router()
    .merge(live(databaseChanges(db, { bus }), { needs: { user: optional(user) }, limits }))
    .get('/notes', { user }, ({ user }) => owned('notes', user).select(['id', 'title']).execute())
    .get('/remarks', { user }, ({ user }) => owned('remarks', user).select('noteId').execute())
    .get('/remarked', { user }, ({ user }) =>
      owned('remarks', user)
        .select([
          'noteId',
          related(db.selectFrom('notes').select(['id', 'title']), sql.ref('remarks.noteId')).as('note'),
        ])
        .execute(),
    )
    .get('/owners', () =>
      db
        .selectFrom('notes')
        .orderBy('id')
        .limit(2)
        .select([
          'userId',
          related(db.selectFrom('users').select(['id', 'email']), sql.ref('notes.userId')).as('owner'),
        ])
        .execute(),
    )
    .get('/notes/:id', { user }, async ({ user, params }) => {
      const note = owned('notes', user).select('title').where('id', '=', Number(params.id))
      return (await note.executeTakeFirst()) ?? null
    })
    .get('/titles', () => db.selectFrom('notes').select('title').orderBy('id').execute())
  return { app, runs, user }
}

export const USERS = 4

const userOf = (number) => (number % USERS) + 1
const someNote = (db, number) =>
  db
    .selectFrom('notes')
    .select('id')
    .orderBy('id')
    .limit(1)
    .offset(number % 6)
const addNote = (db, a, b) =>
  db
    .insertInto('notes')
    .values({ userId: userOf(a), title: `note ${b}` })
    .execute()

/** Every sort of write, chosen and aimed by two numbers. */
export const writes = {
  add: addNote,
  change: (db, a, b) =>
    db
      .updateTable('notes')
      .set({ title: `changed ${b}` })
      .where('id', 'in', someNote(db, a))
      .execute(),
  move: (db, a, b) =>
    db
      .updateTable('notes')
      .set({ userId: userOf(b) })
      .where('id', 'in', someNote(db, a))
      .execute(),
  remark: (db, a, b) =>
    db
      .insertInto('remarks')
      .values({ noteId: someNote(db, a), userId: userOf(b) })
      .execute(),
  cascade: (db, a) => db.deleteFrom('notes').where('id', 'in', someNote(db, a)).execute(),
  access: (db, a, b) =>
    db
      .updateTable('users')
      .set({ email: `${b % 3 ? 'user' : 'gone'}${userOf(a)}` })
      .where('id', '=', userOf(a))
      .execute(),
  // On PostgreSQL this commits after writes that began later.
  late: (db, a, b) => db.transaction().execute((trx) => addNote(trx, a, b).then(() => sleep(b % 80))),
  undone: (db, a) =>
    db.transaction().execute(async (trx) => {
      await addNote(trx, a, 'rolled back')
      await sleep(10)
      throw errors.conflict()
    }),
}

export const write = async (db, kind, a, b) => void (await writes[kind](db, a, b))
