import { transaction } from '@firesteel/db'
import { type EntityTag, ETag } from '@firesteel/headers'
import { errors, json, params, preconditions, query, reply, roomStream, router } from 'firesteel'
import { z } from 'zod'
import { Db } from '../../services.ts'
import { caller, currentUser, tagsOf } from '../accounts/guards.ts'
import { announce, TaskFeed } from './live.ts'
import { addTask, deleteTask, findTask, listTasks, lockTask, updateTask } from './queries.ts'
import { NewTask, Task, TaskChanges, TaskFilter, TaskPage } from './schema.ts'

const taskId = params(z.object({ id: z.int() }))
const noSuchTask = () => errors.notFound('No such task')
const etagOf = (task: Task): EntityTag => ({ tag: String(task.version), weak: false })

export const tasks = router()
  .get(
    '/',
    { user: currentUser, db: Db, filter: query(TaskFilter) },
    ({ user, db, filter }) => listTasks(db, user.id, filter),
    { summary: 'List tasks, newest first', responses: { 200: TaskPage } },
  )
  .post(
    '/',
    { user: currentUser, newTask: json(NewTask), announce, trx: transaction(Db) },
    async ({ user, newTask, announce, trx }) => {
      const task = await addTask(trx, user.id, newTask)
      await announce(trx, { change: 'created', id: task.id })
      return reply.created(task, `/api/tasks/${task.id}`).header(ETag, etagOf(task))
    },
    { summary: 'Add a task', responses: { 201: Task } },
  )
  .get(
    '/events',
    { caller, feed: roomStream(TaskFeed) },
    ({ caller, feed }) => feed.follow(String(caller.user.id), { tags: tagsOf(caller) }),
    { summary: 'Follow changes to tasks' },
  )
  .get(
    '/:id',
    { user: currentUser, db: Db, params: taskId },
    async ({ user, db, params }) => {
      const task = await findTask(db, user.id, params.id)
      // With an ETag on the reply, a matching If-None-Match gets a 304 by itself.
      return task ? reply.json(task).header(ETag, etagOf(task)) : noSuchTask()
    },
    { summary: 'Read a task', responses: { 200: Task } },
  )
  .patch(
    '/:id',
    {
      user: currentUser,
      params: taskId,
      changes: json(TaskChanges),
      check: preconditions(),
      announce,
      trx: transaction(Db),
    },
    async ({ user, params, changes, check, announce, trx }) => {
      const before = await lockTask(trx, user.id, params.id)
      if (!before) return noSuchTask()
      const stale = check({ etag: etagOf(before) })
      if (stale) return stale
      const task = await updateTask(trx, before, changes)
      await announce(trx, { change: 'updated', id: task.id })
      return reply.json(task).header(ETag, etagOf(task))
    },
    { summary: 'Change a task', responses: { 200: Task } },
  )
  .delete(
    '/:id',
    { user: currentUser, params: taskId, check: preconditions(), announce, trx: transaction(Db) },
    async ({ user, params, check, announce, trx }) => {
      const task = await lockTask(trx, user.id, params.id)
      if (!task) return noSuchTask()
      const stale = check({ etag: etagOf(task) })
      if (stale) return stale
      await deleteTask(trx, task)
      await announce(trx, { change: 'deleted', id: task.id })
      return reply.noContent()
    },
    { summary: 'Delete a task', responses: { 204: z.void() } },
  )
