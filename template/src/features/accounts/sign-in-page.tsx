import { useState } from 'react'
import { Link } from 'wouter'
import { api } from '../../web/api.ts'
import { CheckboxField, TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { Parts, useParts } from '../../web/ui/parts.tsx'
import { enter } from './entering.ts'
import { Entrance } from './entrance.tsx'

export function SignIn() {
  const [remember, setRemember] = useState(false)
  const signInParts = useParts((feature) => feature.signInParts)

  return (
    <Entrance title="Sign in" other={{ question: 'New here?', href: '/register', text: 'Create an account' }}>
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
        <Link href="/forgot-password">Forgot your password?</Link>
      </p>
    </Entrance>
  )
}
