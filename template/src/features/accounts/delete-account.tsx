import { useState } from 'react'
import { api } from '../../web/api.ts'
import { Dialog } from '../../web/ui/dialog.tsx'
import { TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { Setting } from './setting.tsx'

function Phrases({ title, phrases }: { title: string; phrases: string[] }) {
  if (phrases.length === 0) return null
  return (
    <div>
      <h3>{title}</h3>
      <ul className="phrases" aria-label={title}>
        {[...new Set(phrases)].map((phrase) => (
          <li key={phrase}>{phrase}</li>
        ))}
      </ul>
    </div>
  )
}

export function DeleteAccount({ hasPassword }: { hasPassword: boolean }) {
  const [erasure, setErasure] = useState<{ goes: string[]; stays: string[] }>()
  const close = () => setErasure(undefined)

  return (
    <Setting title="Delete account" about="You are told what goes and what stays before you decide.">
      <Form
        label="Leave"
        submit="Delete my account"
        danger
        send={() => api.get('/api/accounts/erasure')}
        onSuccess={setErasure}
      />
      {erasure && (
        <Dialog title="Delete your account?" onClose={close}>
          <Form
            label="Delete account"
            submit="Delete for good"
            danger
            send={(values) => api.delete('/api/accounts/me', { json: { password: values.text('password') } })}
            onSuccess={() => location.assign('/')}
            onCancel={close}
          >
            <Phrases title="What goes" phrases={erasure.goes} />
            <Phrases title="What stays" phrases={erasure.stays} />
            <p>This cannot be undone.{hasPassword && ' Enter your password to go on.'}</p>
            {hasPassword && (
              <TextField
                name="password"
                label="Password"
                type="password"
                autoComplete="current-password"
                required
              />
            )}
          </Form>
        </Dialog>
      )}
    </Setting>
  )
}
