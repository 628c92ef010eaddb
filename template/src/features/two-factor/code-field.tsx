import { useRead } from '@firesteel/client/react'
import { api } from '../../web/api.ts'
import { TextField } from '../../web/ui/fields.tsx'

export function CodeField() {
  return (
    <TextField
      name="code"
      label="Code"
      hint="From your authenticator app, or one of your recovery codes."
      autoComplete="one-time-code"
      required
    />
  )
}

export default function CodeFieldIfOn() {
  return useRead(api, '/api/accounts/two-factor').data?.isOn ? <CodeField /> : null
}
