import { lazy } from 'react'
import type { Page } from '../../web/page.ts'

export const accountPage: Page = {
  path: '/account',
  title: 'Account',
  description: 'Your password, your API tokens, and a way to leave.',
  editFirst: 'src/features/accounts/routes.ts',
  component: lazy(() => import('./view.tsx')),
}
