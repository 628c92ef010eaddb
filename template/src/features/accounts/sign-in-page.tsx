import { api, loadSession } from '../../web/api.ts'
import { CheckboxField, TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { Entrance } from './entrance.tsx'

export function SignIn() {
  return (
    <Entrance title="Sign in" other={{ question: 'New here?', href: '/register', text: 'Create an account' }}>
      <Form
        label="Sign in"
        submit="Sign in"
        className="card"
        send={(values) =>
          api.post('/api/accounts/login', {
            json: {
              email: values.text('email'),
              password: values.text('password'),
              remember: values.checked('remember'),
            },
          })
        }
        onSuccess={loadSession}
      >
        <TextField name="email" label="Email" type="email" autoComplete="username" required />
        <TextField
          name="password"
          label="Password"
          type="password"
          autoComplete="current-password"
          required
        />
        <CheckboxField name="remember" label="Keep me signed in" />
      </Form>
    </Entrance>
  )
}
