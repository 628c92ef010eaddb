import { lazy } from 'react'
import type { WebFeature } from '../../web/page.ts'

export const chatPages: WebFeature = {
  pages: [
    {
      path: '/chat',
      title: 'Chat',
      description: 'Live rooms where each message arrives once and in order, even after a lost connection.',
      editFirst: 'src/features/chat/routes.ts',
      component: lazy(() => import('./view.tsx')),
    },
  ],
}
