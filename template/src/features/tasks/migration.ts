import { type Migration, now } from '@firesteel/db'
import type { Generated } from 'kysely'

export interface TaskTables {
  tasks: {
    id: Generated<number>
    userId: number
    title: string
    done: boolean
    tags: string[]
    dueOn: string | null
    version: Generated<number>
    createdAt: Generated<Date>
  }
}

export const createTasks: Migration = {
  name: 'create-tasks',
  async up(db) {
    await db.schema
      .createTable('tasks')
      .addColumn('id', 'serial', (column) => column.primaryKey())
      .addColumn('userId', 'integer', (column) => column.notNull().references('users.id').onDelete('cascade'))
      .addColumn('title', 'text', (column) => column.notNull())
      .addColumn('done', 'boolean', (column) => column.notNull())
      .addColumn('tags', 'jsonb', (column) => column.notNull())
      .addColumn('dueOn', 'date')
      .addColumn('version', 'integer', (column) => column.notNull().defaultTo(1))
      .addColumn('createdAt', 'timestamptz', (column) => column.notNull().defaultTo(now))
      .execute()
    await db.schema.createIndex('tasks_by_user').on('tasks').columns(['userId', 'id']).execute()
    await db.schema.createIndex('tasks_by_state').on('tasks').columns(['userId', 'done', 'id']).execute()
  },
  async down(db) {
    await db.schema.dropTable('tasks').execute()
  },
}
