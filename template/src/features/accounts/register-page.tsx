import { api } from '../../web/api.ts'
import { setSession } from '../../web/session.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { Parts, useParts } from '../../web/ui/parts.tsx'
import { Entrance } from './entrance.tsx'

export function Register() {
  const registerParts = useParts((feature) => feature.registerParts)

  return (
    <Entrance
      title="Create an account"
      other={{ question: 'Already have one?', href: '/sign-in', text: 'Sign in' }}
    >
      <Form
        label="Create an account"
        submit="Create account"
        className="card"
        send={(values) =>
          api.post('/api/accounts/register', {
            json: {
              name: values.text('name'),
              email: values.text('email'),
              password: values.text('password'),
            },
          })
        }
        onSuccess={(user) => setSession({ status: 'signed-in', user })}
      >
        <TextField name="name" label="Name" autoComplete="name" required />
        <TextField name="email" label="Email" type="email" autoComplete="username" required />
        <TextField
          name="password"
          label="Password"
          hint="At least 8 characters."
          type="password"
          autoComplete="new-password"
          required
        />
      </Form>
      <Parts list={registerParts} props={{ remember: false }} />
    </Entrance>
  )
}
