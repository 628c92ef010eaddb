import { useRead } from '@firesteel/client/react'
import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { navigate, useHistoryState } from 'wouter/use-browser-location'
import { api, loadSession } from '../../web/api.ts'
import { CheckboxField, TextField } from '../../web/ui/fields.tsx'
import { Form, type FormProps } from '../../web/ui/form.tsx'
import { useParts } from '../../web/ui/parts.tsx'
import { Notice } from '../../web/ui/status.tsx'

const token = () => new URLSearchParams(location.search).get('token') ?? ''

/** A form that is sent once. A link does nothing until its button is pressed, since mail scanners open links too. */
function Once({ done, ...form }: Omit<FormProps<unknown>, 'label'> & { done: ReactNode }) {
  // The history entry remembers, since a reset signs this browser out and the page is drawn afresh.
  if (useHistoryState<{ isDone?: boolean } | null>()?.isDone) return <Notice>{done}</Notice>
  return (
    <Form
      {...form}
      label={form.submit}
      className="card single"
      onSuccess={async () => {
        navigate(location.pathname, { replace: true, state: { isDone: true } })
        await loadSession()
      }}
    />
  )
}

export function ForgotPassword() {
  const mail = useRead(api, '/api/accounts/mail', { live: false })
  if (mail.data?.available === false) {
    return (
      <Notice>
        Password reset is not set up here, because this app sends no mail. Ask the people who run it.
      </Notice>
    )
  }
  return (
    <Once
      submit="Send a link"
      send={(values) => api.post('/api/accounts/password-reset', { json: { email: values.text('email') } })}
      done={
        <>
          If that address has an account, a link is on its way. It works for an hour.{' '}
          <Link href="/forgot-password">Try another address</Link>
        </>
      }
    >
      <TextField name="email" label="Email" type="email" autoComplete="username" required />
    </Once>
  )
}

export function ResetPassword() {
  const signInParts = useParts((feature) => feature.signInParts)

  return (
    <Once
      submit="Set password"
      send={(values) =>
        api.post('/api/accounts/password-reset/confirm', {
          json: {
            token: token(),
            password: values.text('password'),
            onlyPassword: values.checked('onlyPassword'),
          },
        })
      }
      done={
        <>
          Your password has been changed. <Link href="/sign-in">Sign in with it</Link>
        </>
      }
    >
      <TextField
        name="password"
        label="New password"
        hint="At least 8 characters."
        type="password"
        autoComplete="new-password"
        required
      />
      {signInParts.length > 0 && (
        <CheckboxField
          name="onlyPassword"
          label="Remove my other ways to sign in"
          hint="Someone else may have added one."
          defaultChecked
        />
      )}
      <p className="detail">
        This signs out every device and revokes every API token.{' '}
        <Link href="/forgot-password">Ask for a new link</Link>
      </p>
    </Once>
  )
}

export function VerifyAddress() {
  return (
    <Once
      submit="Verify my address"
      send={() => api.post('/api/accounts/verify-email', { json: { token: token() } })}
      done={
        <>
          Your address is verified. <Link href="/">Go on</Link>
        </>
      }
    >
      <p>This shows that the address of this account is yours.</p>
    </Once>
  )
}

export function ConfirmAddress() {
  return (
    <Once
      submit="Use this address"
      send={() => api.post('/api/accounts/change-email/confirm', { json: { token: token() } })}
      done={
        <>
          Your address has been changed. <Link href="/account">Back to your account</Link>
        </>
      }
    >
      <p>From then on, you sign in with the address that this link was sent to.</p>
    </Once>
  )
}
