import { lazy } from 'react'
import type { WebFeature } from '../../web/page.ts'

export const tasksPages: WebFeature = {
  pages: [
    {
      path: '/tasks',
      title: 'Tasks',
      description: 'A list to filter and search, kept up to date in every open tab.',
      editFirst: 'src/features/tasks/routes.ts',
      component: lazy(() => import('./view.tsx')),
    },
  ],
}
