import type { DataOf } from '@firesteel/client'
import { useList } from '@firesteel/client/react'
import { useState } from 'react'
import type { App } from '../../app.ts'
import { api } from '../../web/api.ts'
import { DeleteButton } from '../../web/ui/delete-button.tsx'
import { CheckboxField, Field, TextField } from '../../web/ui/fields.tsx'
import { Form } from '../../web/ui/form.tsx'
import { LiveList } from '../../web/ui/live-list.tsx'
import { RowText } from '../../web/ui/row-text.tsx'
import { Time } from '../../web/ui/time.tsx'
import { Setting } from './setting.tsx'

const DAY = 24 * 60 * 60_000
const expiryIn = (days: number | null) => (days === null ? null : new Date(Date.now() + days * DAY).toJSON())

function Expiry({ value }: { value: string | null }) {
  if (!value) return 'Never expires'
  return (
    <>
      {new Date(value) > new Date() ? 'Expires' : 'Expired'} <Time value={value} />
    </>
  )
}

export function ApiTokens() {
  const tokens = useList(api, '/api/accounts/tokens')
  const [created, setCreated] = useState<DataOf<App, 'POST', '/api/accounts/tokens'>>()

  return (
    <Setting
      title="API tokens"
      about={
        <>
          A script acts as you by sending one in an <code>Authorization: Bearer</code> header. Revoking one
          revokes those that it made.
        </>
      }
    >
      <Form
        label="New token"
        submit="Create token"
        send={(values) =>
          api.post('/api/accounts/tokens', {
            json: {
              name: values.text('name'),
              expiresAt: expiryIn(values.optionalNumber('expiresAt')),
              readOnly: values.checked('readOnly'),
            },
          })
        }
        onSuccess={setCreated}
      >
        <div className="field-row">
          <TextField name="name" label="Token name" autoComplete="off" required />
          <Field name="expiresAt" label="Expires">
            {(control) => (
              <select {...control} defaultValue="90">
                <option value="7">In 7 days</option>
                <option value="30">In 30 days</option>
                <option value="90">In 90 days</option>
                <option value="365">In a year</option>
                <option value="">Never</option>
              </select>
            )}
          </Field>
        </div>
        <CheckboxField name="readOnly" label="Read-only" hint="It can read your data, but change nothing." />
      </Form>
      {created && (
        <div className="notice new-token" role="status">
          <TextField
            name="token"
            label="Your new token"
            hint="Copy it now. It is not stored, and cannot be shown again."
            readOnly
            value={created.token}
            onFocus={(event) => event.currentTarget.select()}
          />
        </div>
      )}
      <LiveList list={tokens} label="API tokens" empty="No tokens yet.">
        {({ id, name, readOnly, createdAt, usedAt, expiresAt }) => (
          <li key={id}>
            <RowText name={name}>
              {readOnly && 'Read-only · '}Created <Time value={createdAt} /> · <Expiry value={expiresAt} />
              <br />
              {usedAt ? (
                <>
                  Last used <Time value={usedAt} />
                </>
              ) : (
                'No use recorded'
              )}
            </RowText>
            <DeleteButton
              name={name}
              verb="Revoke"
              send={() => api.delete('/api/accounts/tokens/:id', { params: { id } })}
              onDeleted={() => created?.id === id && setCreated(undefined)}
            />
          </li>
        )}
      </LiveList>
    </Setting>
  )
}
