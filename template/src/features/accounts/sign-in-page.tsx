import { useState } from 'react'
import { Link } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { api } from '../../web/api.ts'
import { CheckboxField, TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { Parts, useParts } from '../../web/ui/parts.tsx'
import { enter, type Onward } from './entering.ts'
import { Entrance } from './entrance.tsx'
import { mayRegister, RegistrationRule, usePolicy } from './policy.tsx'

export function SignIn() {
  const [remember, setRemember] = useState(false)
  const onward = useHistoryState<Onward | null>()
  const policy = usePolicy().data
  const signInParts = useParts((feature) => feature.signInParts)

  return (
    <Entrance title="Sign in">
      <Form
        label="Sign in"
        submit="Sign in"
        className="card"
        send={async (values) => {
          const json = { email: values.text('email'), password: values.text('password'), remember }
          return enter(await api.post('/api/accounts/login', { json }), { remember })
        }}
      >
        <TextField name="email" label="Email" type="email" autoComplete="username" required />
        <TextField
          name="password"
          label="Password"
          type="password"
          autoComplete="current-password"
          required
        />
        <CheckboxField
          name="remember"
          label="Keep me signed in"
          onChange={(event) => setRemember(event.currentTarget.checked)}
        />
      </Form>
      <Parts list={signInParts} props={{ remember }} />
      <p className="detail">
        <Link href="/forgot-password" state={onward}>
          Forgot your password?
        </Link>
      </p>
      {policy && (
        <p className="detail">
          New here?{' '}
          {mayRegister(policy, Boolean(onward?.invitation)) ? (
            <Link href="/register" state={onward}>
              Create an account
            </Link>
          ) : (
            <RegistrationRule policy={policy} />
          )}
        </p>
      )}
    </Entrance>
  )
}
