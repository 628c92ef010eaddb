import { useRead } from '@firesteel/client/react'
import { useState } from 'react'
import { api } from '../../web/api.ts'
import { Dialog } from '../../web/ui/dialog.tsx'
import { TextField } from '../../web/ui/fields.tsx'
import { Form, type FormProps } from '../../web/ui/form.tsx'
import { Loading, Problem } from '../../web/ui/status.tsx'
import { Setting } from '../accounts/setting.tsx'
import { QrCode } from './qr-code.tsx'
import { RecoveryCodes } from './recovery-codes.tsx'

function SetUp({ onDone }: { onDone: (made: { recoveryCodes: string[] }) => void }) {
  const [app, setApp] = useState<{ secret: string; uri: string }>()
  if (!app) {
    return (
      <Form
        label="Set up codes"
        submit="Set up codes"
        send={() => api.post('/api/accounts/two-factor/setup')}
        onSuccess={setApp}
      />
    )
  }
  return (
    <Form
      label="Turn on codes"
      submit="Turn on"
      send={(values) => api.post('/api/accounts/two-factor', { json: { code: values.text('code') } })}
      onSuccess={onDone}
      onCancel={() => setApp(undefined)}
    >
      <QrCode text={app.uri} label="A QR code for your authenticator app" />
      <TextField
        name="secret"
        label="Key"
        hint="Scan the square with your app, or type this in."
        readOnly
        value={app.secret}
      />
      <TextField
        name="code"
        label="First code"
        hint="Turning this on signs out your other devices."
        inputMode="numeric"
        autoComplete="one-time-code"
        required
      />
    </Form>
  )
}

/** A button that asks before it sends its form. */
function AskFirst<Data>({
  question,
  onSuccess,
  ...form
}: Omit<FormProps<Data>, 'label'> & { question: string }) {
  const [asking, setAsking] = useState(false)
  const close = () => setAsking(false)

  return (
    <>
      <button type="button" onClick={() => setAsking(true)}>
        {form.submit}
      </button>
      {asking && (
        <Dialog title={question} onClose={close}>
          <Form
            {...form}
            label={form.submit}
            danger
            onCancel={close}
            onSuccess={(data) => {
              close()
              onSuccess?.(data)
            }}
          />
        </Dialog>
      )}
    </>
  )
}

export default function TwoFactorSettings() {
  const { data, error, refetch } = useRead(api, '/api/accounts/two-factor')
  const [made, setMade] = useState<{ recoveryCodes: string[] }>()
  const codes = made?.recoveryCodes.join('\n')

  return (
    <Setting title="Two-factor codes" about="Each sign-in also asks for a code from an app on your phone.">
      {!data && (error ? <Problem message={error.message} onRetry={refetch} /> : <Loading />)}
      {data?.isOn === false && <SetUp onDone={setMade} />}
      {codes && <RecoveryCodes key={codes} codes={codes} />}
      {data?.isOn && (
        <>
          <p>Codes are on. Recovery codes left: {data.recoveryCodesLeft}.</p>
          <div className="actions">
            <AskFirst
              question="Replace your recovery codes?"
              submit="Replace recovery codes"
              send={() => api.post('/api/accounts/two-factor/recovery-codes')}
              onSuccess={setMade}
            >
              <p>The ones that you have now will stop working.</p>
            </AskFirst>
            <AskFirst
              question="Turn off two-factor codes?"
              submit="Turn off"
              send={() => api.delete('/api/accounts/two-factor')}
              onSuccess={() => setMade(undefined)}
            >
              <p>
                Signing in will no longer ask for a code. The key in your app and your recovery codes will
                stop working.
              </p>
            </AskFirst>
          </div>
        </>
      )}
    </Setting>
  )
}
