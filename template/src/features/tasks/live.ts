import type { Eraser } from '@firesteel/app'
import { defineRooms, extractor } from 'firesteel'
import type { Database } from '../../db/schema.ts'
import { currentUser } from '../accounts/guards.ts'
import { TaskEvent } from './schema.ts'

/** One room for each account, which scripts follow at `/api/tasks/events`. Pages watch the list itself. */
export const TaskFeed = defineRooms('tasks', { event: TaskEvent, retain: { events: 1000 } })

/** Tells the user's followers of a change, if and when the transaction commits. */
export const announce = extractor(
  { user: currentUser, feed: TaskFeed },
  ({ user, feed }) =>
    (transaction: Database, event: TaskEvent) =>
      feed.publish(String(user.id), event, { transaction }),
  { name: 'announce' },
)

export const eraseTaskFeed: Eraser = (db, userId, { rooms }) =>
  rooms.of(TaskFeed).delete(String(userId), { transaction: db })
