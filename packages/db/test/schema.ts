import { type Generated, type Kysely, sql } from 'kysely'
import { type Migration, now } from '../src/index.ts'

export interface Tables {
  users: { id: Generated<number>; email: string; credit: Generated<number> }
  notes: {
    id: Generated<number>
    userId: number | null
    title: string
    done: Generated<boolean>
    tags: Generated<string[]>
    extra: Record<string, unknown> | null
    dueOn: string | null
    size: number | null
    ratio: number | null
    bytes: Buffer | null
    createdAt: Generated<Date>
  }
}

export const createUsers: Migration = {
  name: 'create-users',
  up: (db) =>
    db.schema
      .createTable('users')
      .addColumn('id', 'integer', (column) => column.primaryKey().autoIncrement())
      .addColumn('email', 'text', (column) => column.notNull().unique())
      .addColumn('credit', 'integer', (column) => column.notNull().defaultTo(0).check(sql`credit >= 0`))
      .execute(),
  down: (db) => db.schema.dropTable('users').execute(),
}

export const createNotes: Migration = {
  name: 'create-notes',
  up: (db) =>
    db.schema
      .createTable('notes')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.references('users.id').onDelete('restrict'))
      .addColumn('title', 'text', (column) => column.notNull())
      .addColumn('done', 'boolean', (column) => column.notNull().defaultTo(false))
      .addColumn('tags', 'jsonb', (column) => column.notNull().defaultTo('[]'))
      .addColumn('extra', 'jsonb')
      .addColumn('dueOn', 'date')
      .addColumn('size', 'integer')
      .addColumn('ratio', 'real')
      .addColumn('bytes', 'blob')
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute(),
  down: (db) => db.schema.dropTable('notes').execute(),
}

export const migrations = [createUsers, createNotes]

export async function addUser(db: Kysely<Tables>, email: string): Promise<number> {
  return (await db.insertInto('users').values({ email }).returning('id').executeTakeFirstOrThrow()).id
}

export async function emails(db: Kysely<Tables>): Promise<string[]> {
  return (await db.selectFrom('users').select('email').orderBy('id').execute()).map(({ email }) => email)
}
