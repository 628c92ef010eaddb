import { lazy } from 'react'
import type { WebFeature } from '../../web/page.ts'

export const twoFactorPages: WebFeature = {
  pages: [
    {
      path: '/two-factor',
      title: 'One more step',
      isStep: true,
      public: true,
      unlisted: true,
      component: lazy(() => import('./view.tsx')),
    },
  ],
  accountParts: [lazy(() => import('./settings.tsx'))],
  proofParts: [lazy(() => import('./code-field.tsx'))],
}
