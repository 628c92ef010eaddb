import { useRead } from '@firesteel/client/react'
import { api, loadSession, type User } from '../../web/api.ts'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { OwnFields, withOwnFields } from '../../web/ui/own-fields.tsx'
import { Notice } from '../../web/ui/status.tsx'
import { usePolicy } from './policy.tsx'
import { Setting } from './setting.tsx'
import { VerifyForm } from './verifying.tsx'

export function Profile({ user }: { user: User }) {
  const fields = usePolicy().data?.fields ?? []

  return (
    <Setting title="Profile" about="Other people see your name.">
      <Form
        label="Profile"
        submit={fields.length > 0 ? 'Save profile' : 'Change name'}
        saved="Your profile has been saved."
        send={(values) =>
          api.patch('/api/accounts/me', {
            json: withOwnFields(fields, values, { name: values.text('name') }, user),
          })
        }
        onSuccess={loadSession}
      >
        <TextField name="name" label="Your name" autoComplete="name" defaultValue={user.name} required />
        <OwnFields fields={fields} row={user} />
      </Form>
    </Setting>
  )
}

export function ChangeAddress({ user, canMail }: { user: User; canMail: boolean }) {
  const pending = useRead(api, '/api/accounts/change-email').data?.pending

  return (
    <Setting
      title="Email address"
      about={user.emailVerified ? 'Yours is verified.' : 'Yours is not verified yet.'}
    >
      {!canMail && (
        <Notice>
          Mail is not set up here, so an address cannot be verified or changed, nor a password reset.
        </Notice>
      )}
      {canMail && !user.emailVerified && (
        <VerifyForm>To verify it, open the link that was mailed to you.</VerifyForm>
      )}
      {canMail && (
        <Form
          label="Change address"
          submit="Change address"
          send={(values) => api.post('/api/accounts/change-email', { json: { email: values.text('email') } })}
        >
          <TextField name="email" label="New address" type="email" autoComplete="email" required />
        </Form>
      )}
      {pending && (
        <Form
          label="Pending change"
          submit="Cancel the change"
          quiet
          send={() => api.delete('/api/accounts/change-email')}
        >
          <Notice>A link is on its way to {pending}. Your address changes once you confirm it there.</Notice>
        </Form>
      )}
    </Setting>
  )
}
