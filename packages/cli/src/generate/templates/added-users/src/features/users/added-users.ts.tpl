import { type Migration, makeLive } from '@firesteel/db'
import type { Generated } from 'kysely'
import type { Database } from '../../db/schema.ts'

declare module '@firesteel/app' {
  interface Tables {
    /** Whom each account has added by their address. */
    addedUsers: { id: Generated<number>; userId: number; addedId: number }
  }
}

export const createAddedUsers: Migration = {
  name: 'create-added-users',
  at: '{{at}}',
  async up(db) {
    await db.schema
      .createTable('addedUsers')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('addedId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addUniqueConstraint('added_users_by_user', ['userId', 'addedId'])
      .execute()
    await db.schema.createIndex('added_users_by_added').on('addedUsers').column('addedId').execute()
    await makeLive(db, 'addedUsers', { scope: 'userId' })
  },
  down: (db) => db.schema.dropTable('addedUsers').execute(),
}

const MOST_ADDED = 1000

/** When the list is full, whoever was added longest ago leaves it. Rows that name them go on doing so. */
export async function addUser(trx: Database, userId: number, addedId: number): Promise<void> {
  await trx.insertInto('addedUsers').values({ userId, addedId }).onConflict((conflict) => conflict.doNothing()).execute()
  const newest = trx.selectFrom('addedUsers').select('id').where('userId', '=', userId).orderBy('id', 'desc').limit(MOST_ADDED)
  await trx.deleteFrom('addedUsers').where('userId', '=', userId).where('id', 'not in', newest).execute()
}
