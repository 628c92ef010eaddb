import { useRead } from '@firesteel/client/react'
import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { navigate, useHistoryState } from 'wouter/use-browser-location'
import { api, loadSession } from '../../web/api.ts'
import type { PublicPageProps } from '../../web/page.ts'
import { CheckboxField, TextField } from '../../web/ui/fields.tsx'
import { Form, type FormProps } from '../../web/ui/form.tsx'
import { useParts } from '../../web/ui/parts.tsx'
import { Notice } from '../../web/ui/status.tsx'
import type { Onward } from './entering.ts'
import { MailedLink, WrongAccount } from './mailed-link.tsx'

const check = (purpose: 'verify' | 'reset' | 'change') => (token: string) =>
  api.post('/api/accounts/links/check', { json: { purpose, token } })

/** The history entry remembers that a form was sent, since a reset signs this browser out and the page is drawn afresh. */
const useProgress = () => useHistoryState<(Onward & { isDone?: boolean }) | null>() ?? {}

/** A form that is sent once. A link does nothing until its button is pressed, since mail scanners open links too. */
function Once({ next, ...form }: Omit<FormProps<unknown>, 'label'> & Pick<Onward, 'next'>) {
  return (
    <Form
      {...form}
      label={form.submit}
      className="card single"
      onSuccess={async () => {
        navigate(location.pathname, { replace: true, state: { isDone: true, next } })
        await loadSession()
      }}
    />
  )
}

function SignInFirst({ children }: { children: ReactNode }) {
  const { next } = useProgress()

  return (
    <div className="card single stack">
      <p>{children}</p>
      <div className="actions">
        <Link className="button primary" href="/sign-in" state={{ next }}>
          Sign in to go on
        </Link>
      </div>
    </div>
  )
}

// A mail opens in a new tab, so the page that was asked for waits in localStorage for as long as the link works.
const AFTER_RESET = 'after-reset'

function keepForReset(next: string | undefined): void {
  if (next) localStorage.setItem(AFTER_RESET, JSON.stringify({ next, until: Date.now() + 60 * 60_000 }))
  else localStorage.removeItem(AFTER_RESET)
}

function keptForReset(): string {
  const { next, until } = JSON.parse(localStorage.getItem(AFTER_RESET) ?? '{}')
  return until > Date.now() ? next : '/'
}

export function ForgotPassword() {
  const { isDone, next } = useProgress()
  const mail = useRead(api, '/api/accounts/mail', { live: false })
  if (mail.data?.available === false) {
    return (
      <Notice>
        Password reset is not set up here, because this app sends no mail. Ask the people who run it.
      </Notice>
    )
  }
  if (isDone) {
    return (
      <Notice>
        If that address has an account, a link is on its way. It works for an hour.{' '}
        <Link href="/forgot-password" state={{ next }}>
          Try another address
        </Link>
      </Notice>
    )
  }
  return (
    <Once
      submit="Send a link"
      next={next}
      send={(values) => {
        keepForReset(next)
        return api.post('/api/accounts/password-reset', { json: { email: values.text('email') } })
      }}
    >
      <TextField name="email" label="Email" type="email" autoComplete="username" required />
    </Once>
  )
}

export function ResetPassword() {
  const { isDone, next } = useProgress()
  const hasOtherWays = useParts((feature) => feature.signInParts).length > 0
  if (isDone) {
    return (
      <Notice>
        Your password has been changed.{' '}
        <Link href="/sign-in" state={{ next }}>
          Sign in with it
        </Link>
      </Notice>
    )
  }
  return (
    <MailedLink
      check={check('reset')}
      next={keptForReset()}
      advice={
        <Link href="/forgot-password" state={{ next }}>
          Ask for a new link
        </Link>
      }
    >
      {({ email, removesOtherWays }, token) => (
        <Once
          submit="Set password"
          next={next}
          send={async (values) => {
            const json = {
              token,
              password: values.text('password'),
              onlyPassword: values.checked('onlyPassword'),
            }
            const result = await api.post('/api/accounts/password-reset/confirm', { json })
            if (result.ok) keepForReset(undefined)
            return result
          }}
        >
          <input hidden readOnly autoComplete="username" value={email} />
          <p>This signs {email} out of every device, and revokes every API token.</p>
          {hasOtherWays && removesOtherWays && (
            <p>
              It also removes every other way to sign in, such as passkeys and linked accounts. The address
              was never verified, so someone else may have added them.
            </p>
          )}
          <TextField
            name="password"
            label="New password"
            hint="At least 8 characters."
            type="password"
            autoComplete="new-password"
            required
          />
          {hasOtherWays && !removesOtherWays && (
            <CheckboxField
              name="onlyPassword"
              label="Remove my other ways to sign in"
              hint="Someone else may have added a passkey, or linked an account."
              defaultChecked
            />
          )}
        </Once>
      )}
    </MailedLink>
  )
}

export function VerifyAddress({ user }: PublicPageProps) {
  if (useProgress().isDone) {
    return (
      <Notice>
        Your address is verified. <Link href="/">Go on</Link>
      </Notice>
    )
  }
  const advice = user?.emailVerified ? (
    `${user.email} is verified already.`
  ) : (
    <>
      If your address is not verified yet, ask for a new link in <Link href="/account">your account</Link>.
    </>
  )
  return (
    <MailedLink check={check('verify')} advice={advice}>
      {({ email }, token) => {
        // Otherwise someone could verify a stranger's account by pressing a button.
        if (!user) return <SignInFirst>To verify {email}, sign in to its account.</SignInFirst>
        if (user.email !== email)
          return (
            <div className="card single">
              <WrongAccount wanted={email} current={user.email} />
            </div>
          )
        return (
          <Once
            submit="Verify my address"
            send={() => api.post('/api/accounts/verify-email', { json: { token } })}
          >
            <p>This shows that {email} is yours.</p>
          </Once>
        )
      }}
    </MailedLink>
  )
}

export function ConfirmAddress({ user }: PublicPageProps) {
  if (useProgress().isDone) {
    return (
      <Notice>
        Your address has been changed. <Link href="/account">Back to your account</Link>
      </Notice>
    )
  }
  const advice = (
    <>
      See which address you have, or ask for a new link, in <Link href="/account">your account</Link>.
    </>
  )
  return (
    <MailedLink check={check('change')} advice={advice}>
      {({ email }, token) =>
        user ? (
          <Once
            submit="Use this address"
            send={() => api.post('/api/accounts/change-email/confirm', { json: { token } })}
          >
            <p>From then on, you sign in with {email}.</p>
          </Once>
        ) : (
          <SignInFirst>
            Your account does not have {email} yet. Sign in with your old address, and then confirm the new
            one.
          </SignInFirst>
        )
      }
    </MailedLink>
  )
}
