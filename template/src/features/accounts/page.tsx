import { lazy } from 'react'
import type { WebFeature } from '../../web/page.ts'

const view = (name: keyof typeof import('./link-views.tsx')) =>
  lazy(async () => ({ default: (await import('./link-views.tsx'))[name] }))

/** The pages that ask for a mailed link, or that one opens. */
const byMail = { unlisted: true, public: true } as const

export const accountsPages: WebFeature = {
  pages: [
    {
      path: '/account',
      title: 'Account',
      description: 'Your details, how and where you sign in, and a way to leave.',
      editFirst: 'src/features/accounts/feature.ts',
      component: lazy(() => import('./view.tsx')),
    },
    {
      ...byMail,
      path: '/forgot-password',
      title: 'Reset your password',
      isStep: true,
      component: view('ForgotPassword'),
    },
    {
      ...byMail,
      path: '/reset-password',
      title: 'Choose a new password',
      isStep: true,
      component: view('ResetPassword'),
    },
    { ...byMail, path: '/verify-email', title: 'Verify your address', component: view('VerifyAddress') },
    {
      ...byMail,
      path: '/confirm-email',
      title: 'Confirm your new address',
      component: view('ConfirmAddress'),
    },
  ],
}
