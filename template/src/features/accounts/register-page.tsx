import { Link } from 'wouter'
import { useHistoryState } from 'wouter/use-browser-location'
import { api } from '../../web/api.ts'
import { setSession } from '../../web/session.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { type OwnField, OwnFields, withOwnFields } from '../../web/ui/own-fields.tsx'
import { Parts, useParts } from '../../web/ui/parts.tsx'
import { Loading, Notice, Problem } from '../../web/ui/status.tsx'
import type { Onward } from './entering.ts'
import { Entrance } from './entrance.tsx'
import { mayRegister, RegistrationRule, usePolicy } from './policy.tsx'

export function Register() {
  const { data: policy, error, refetch } = usePolicy()
  const onward = useHistoryState<Onward | null>()
  const invitation = onward?.invitation

  return (
    <Entrance title="Create an account">
      {!policy && (error ? <Problem message={error.message} onRetry={refetch} /> : <Loading />)}
      {policy && policy.registration !== 'open' && !(invitation && policy.invited) && (
        <Notice>
          <RegistrationRule policy={policy} />
        </Notice>
      )}
      {policy && mayRegister(policy, Boolean(invitation)) && (
        <Registration
          fields={policy.fields.filter((field) => field.atRegistration)}
          invitation={invitation}
        />
      )}
      <p className="detail">
        Already have an account?{' '}
        <Link href="/sign-in" state={onward}>
          Sign in
        </Link>
      </p>
    </Entrance>
  )
}

function Registration({ fields, invitation }: { fields: OwnField[]; invitation: Onward['invitation'] }) {
  const registerParts = useParts((feature) => feature.registerParts)

  return (
    <>
      <Form
        label="Create an account"
        submit="Create account"
        className="card"
        send={(values) =>
          api.post('/api/accounts/register', {
            json: withOwnFields(fields, values, {
              name: values.text('name'),
              email: values.text('email'),
              password: values.text('password'),
              invitation: invitation?.token,
            }),
          })
        }
        onSuccess={(user) => setSession({ status: 'signed-in', user })}
      >
        <TextField name="name" label="Name" autoComplete="name" required />
        <TextField
          name="email"
          label="Email"
          type="email"
          autoComplete="username"
          defaultValue={invitation?.email}
          required
        />
        <TextField
          name="password"
          label="Password"
          hint="At least 8 characters."
          type="password"
          autoComplete="new-password"
          required
        />
        <OwnFields fields={fields} />
      </Form>
      <Parts list={registerParts} props={{ remember: false }} />
    </>
  )
}
