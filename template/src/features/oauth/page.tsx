import { lazy } from 'react'
import type { Page, WebFeature } from '../../web/page.ts'

/** Where a provider sends the browser back to. */
const providerPage: Page<'/oauth/:provider'> = {
  path: '/oauth/:provider',
  title: 'Signing in',
  isStep: true,
  public: true,
  component: lazy(() => import('./view.tsx')),
}

const ProviderButtons = lazy(() => import('./sign-in-buttons.tsx'))

export const oauthPages: WebFeature = {
  pages: [providerPage],
  signInParts: [ProviderButtons],
  registerParts: [ProviderButtons],
  accountParts: [lazy(() => import('./settings.tsx'))],
}
