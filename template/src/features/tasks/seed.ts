import type { Seed } from '@firesteel/db'
import type { Tables } from '../../db/schema.ts'
import { demoUser } from '../accounts/seed.ts'
import { addTask, listTasks } from './queries.ts'
import type { NewTask } from './schema.ts'

const inDays = (days: number): string => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10)

const samples: NewTask[] = [
  { title: 'Ship it', done: false, tags: ['release'], dueOn: inDays(14) },
  { title: 'Run the browser tests', done: false, tags: ['tests'], dueOn: inDays(7) },
  { title: 'Generate a resource of your own', done: false, tags: ['code'], dueOn: inDays(2) },
  { title: 'Open this page in a second tab', done: false, tags: ['live'], dueOn: null },
  { title: 'Start the dev server', done: true, tags: ['code'], dueOn: null },
]

export const seedTasks: Seed<Tables> = {
  name: 'tasks',
  async run(db) {
    const user = await demoUser(db)
    const { items } = await listTasks(db, user.id, { limit: 1 })
    if (items.length > 0) return
    for (const task of samples) await addTask(db, user.id, task)
  },
}
