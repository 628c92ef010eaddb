import { feature } from '@firesteel/app'
import { router } from 'firesteel'
import { eraseTaskFeed } from './live.ts'
import { createTasks, liveTasks, searchTasks } from './migration.ts'
import { tasks } from './routes.ts'
import { seedTasks } from './seed.ts'

export const tasksFeature = feature({
  name: 'tasks',
  routes: () => router().nest('/api/tasks', tasks),
  migrations: [createTasks, searchTasks, liveTasks],
  seeds: [seedTasks],
  erasers: [eraseTaskFeed],
  erasure: { goes: ['Your tasks'] },
})
