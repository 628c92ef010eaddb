import { lazy } from 'react'
import type { WebFeature } from '../../web/page.ts'

export const filesPages: WebFeature = {
  pages: [
    {
      path: '/files',
      title: 'Files',
      description: 'Uploads that stream straight to storage, with progress, previews and a quota.',
      editFirst: 'src/features/files/routes.ts',
      component: lazy(() => import('./view.tsx')),
    },
  ],
}
