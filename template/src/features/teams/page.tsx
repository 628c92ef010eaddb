import { lazy } from 'react'
import type { Page, WebFeature } from '../../web/page.ts'

const teamPage: Page<'/teams/:teamId'> = {
  path: '/teams/:teamId',
  title: 'Team',
  component: lazy(() => import('./view.tsx')),
}

export const teamsPages: WebFeature = {
  pages: [
    {
      path: '/teams',
      title: 'Teams',
      description: 'Share work with other people.',
      editFirst: 'src/features/teams/feature.ts',
      component: lazy(() => import('./list-view.tsx')),
    },
    teamPage,
    {
      path: '/invitation',
      title: 'Join a team',
      unlisted: true,
      component: lazy(() => import('./invitation-view.tsx')),
    },
  ],
  headerParts: [lazy(() => import('./team-bar.tsx'))],
}
