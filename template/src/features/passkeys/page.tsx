import { lazy } from 'react'
import type { WebFeature } from '../../web/page.ts'

export const passkeysPages: WebFeature = {
  signInParts: [lazy(() => import('./sign-in-button.tsx'))],
  accountParts: [lazy(() => import('./settings.tsx'))],
}
