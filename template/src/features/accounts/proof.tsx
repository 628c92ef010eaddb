import { type ReactNode, useState } from 'react'
import { api, signInAgain } from '../../web/api.ts'
import { useSession } from '../../web/session.ts'
import { Dialog } from '../../web/ui/dialog.tsx'
import { TextField } from '../../web/ui/fields.tsx'
import { AskForProof, Form } from '../../web/ui/form.tsx'
import { Parts, useParts } from '../../web/ui/parts.tsx'

interface Question {
  hasPassword: boolean
  answer: (isProved: boolean) => void
}

/** Asks for the password over the page, for any form inside that needs a recent sign-in. The form then goes on. */
export function Proof({ children }: { children: ReactNode }) {
  const session = useSession()
  const [question, setQuestion] = useState<Question>()

  async function ask() {
    const password = await api.get('/api/accounts/password')
    const hasPassword = !password.ok || password.data.isSet
    const isProved = await new Promise<boolean>((answer) => setQuestion({ hasPassword, answer }))
    setQuestion(undefined)
    return isProved
  }

  return (
    <>
      <AskForProof value={ask}>{children}</AskForProof>
      {question && session.status === 'signed-in' && (
        <Dialog title="Confirm that it is you" onClose={() => question.answer(false)}>
          <ProofForm {...question} email={session.user.email} />
        </Dialog>
      )}
    </>
  )
}

function ProofForm({ hasPassword, answer, email }: Question & { email: string }) {
  const proofParts = useParts((feature) => feature.proofParts)
  const [mustSignIn, setMustSignIn] = useState(!hasPassword)

  if (mustSignIn) {
    return (
      <Form
        key="sign-in"
        label="Sign in again"
        submit="Sign in again"
        send={signInAgain}
        onCancel={() => answer(false)}
      >
        <p>You signed in a while ago. Sign in again, and you come back to this page.</p>
      </Form>
    )
  }
  return (
    <Form
      label="Confirm that it is you"
      submit="Confirm"
      send={async (values) => {
        const json = { password: values.text('password'), code: values.optionalText('code') ?? undefined }
        const result = await api.post('/api/accounts/confirm', { json })
        // Not every second step can be taken in place.
        setMustSignIn(result.error?.error_code === 'SIGN_IN_AGAIN')
        return result
      }}
      onSuccess={() => answer(true)}
      onCancel={() => answer(false)}
    >
      <p>You signed in a while ago, so we need to be sure before we go on.</p>
      <input hidden readOnly autoComplete="username" value={email} />
      <TextField name="password" label="Password" type="password" autoComplete="current-password" required />
      <Parts list={proofParts} props={{}} />
    </Form>
  )
}
