import { createSearchIndex, dropSearchIndex, type Migration, makeLive, now, stopLive } from '@firesteel/db'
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
  /** An index of `tasks.tags`, since SQLite cannot index what is inside JSON. `id` is the task's. */
  taskTags: { id: number; tag: string; userId: number; done: boolean }
}

declare module '@firesteel/app' {
  interface Tables extends TaskTables {}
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
    await db.schema
      .createTable('taskTags')
      .addColumn('id', 'integer', (column) => column.notNull().references('tasks.id').onDelete('cascade'))
      .addColumn('tag', 'text', (column) => column.notNull())
      .addColumn('userId', 'integer', (column) => column.notNull())
      .addColumn('done', 'boolean', (column) => column.notNull())
      .addPrimaryKeyConstraint('tags_by_task', ['id', 'tag'])
      .execute()
    await db.schema.createIndex('tags_by_user').on('taskTags').columns(['userId', 'tag', 'id']).execute()
    await db.schema
      .createIndex('tags_by_state')
      .on('taskTags')
      .columns(['userId', 'tag', 'done', 'id'])
      .execute()
  },
  async down(db) {
    await db.schema.dropTable('taskTags').execute()
    await db.schema.dropTable('tasks').execute()
  },
}

export const searchTasks: Migration = {
  name: 'search-tasks',
  up: (db) => createSearchIndex(db, 'tasks', { columns: ['title'], within: 'userId' }),
  down: (db) => dropSearchIndex(db, 'tasks'),
}

export const liveTasks: Migration = {
  name: 'make-tasks-live',
  async up(db) {
    await makeLive(db, 'tasks', { scope: 'userId' })
    await makeLive(db, 'taskTags', { scope: 'userId' })
  },
  async down(db) {
    await stopLive(db, 'tasks')
    await stopLive(db, 'taskTags')
  },
}
