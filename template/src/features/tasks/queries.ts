import { contains, hasItem, type Page, paginate } from '@firesteel/db'
import type { Database } from '../../db/schema.ts'
import type { NewTask, Task, TaskChanges, TaskFilter } from './schema.ts'

const columns = ['id', 'title', 'done', 'tags', 'dueOn', 'version', 'createdAt'] as const

/** Every read starts here, so nobody sees another account's tasks. */
const ownedBy = (db: Database, userId: number) =>
  db.selectFrom('tasks').select(columns).where('userId', '=', userId)

export function listTasks(db: Database, userId: number, filter: TaskFilter): Promise<Page<Task>> {
  const { done, tag, q, limit, cursor } = filter
  let tasks = ownedBy(db, userId)
  if (done !== undefined) tasks = tasks.where('done', '=', done)
  if (tag) tasks = tasks.where((eb) => hasItem(eb.ref('tags'), tag))
  if (q) tasks = tasks.where((eb) => contains(eb.ref('title'), q))
  return paginate(tasks, { by: ['id'], direction: 'desc', limit, cursor })
}

export function findTask(db: Database, userId: number, id: number): Promise<Task | undefined> {
  return ownedBy(db, userId).where('id', '=', id).executeTakeFirst()
}

/** Finds a task, and keeps others from changing it until the transaction ends. */
export function lockTask(trx: Database, userId: number, id: number): Promise<Task | undefined> {
  return ownedBy(trx, userId).where('id', '=', id).forUpdate().executeTakeFirst()
}

export function addTask(db: Database, userId: number, task: NewTask): Promise<Task> {
  return db
    .insertInto('tasks')
    .values({ ...task, userId })
    .returning(columns)
    .executeTakeFirstOrThrow()
}

export function updateTask(db: Database, task: Task, changes: TaskChanges): Promise<Task> {
  return db
    .updateTable('tasks')
    .set({ ...changes, version: task.version + 1 })
    .where('id', '=', task.id)
    .returning(columns)
    .executeTakeFirstOrThrow()
}

export async function deleteTask(db: Database, task: Task): Promise<void> {
  await db.deleteFrom('tasks').where('id', '=', task.id).execute()
}
