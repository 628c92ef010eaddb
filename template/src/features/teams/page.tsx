import { lazy } from 'react'
import type { Page, WebFeature } from '../../web/page.ts'
import { capitalised } from '../../web/title.ts'
import { teamWords } from './words.ts'

const teamPage: Page<'/teams/:teamId'> = {
  path: '/teams/:teamId',
  title: capitalised(teamWords.one),
  component: lazy(() => import('./view.tsx')),
}

export const teamsPages: WebFeature = {
  pages: [
    {
      path: '/teams',
      title: capitalised(teamWords.many),
      description: 'Share work with other people.',
      editFirst: 'src/features/teams/feature.ts',
      component: lazy(() => import('./list-view.tsx')),
    },
    teamPage,
    {
      path: '/invitation',
      title: `Join ${teamWords.a}`,
      unlisted: true,
      public: true,
      component: lazy(() => import('./invitation-view.tsx')),
    },
  ],
  headerParts: [lazy(() => import('./team-bar.tsx'))],
}
