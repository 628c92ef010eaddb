import { useRead } from '@firesteel/client/react'
import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { api, type User } from '../../web/api.ts'
import { Form } from '../../web/ui/form.tsx'

/** Says why the address must be verified, and offers a new link. */
export function VerifyForm({ className, children }: { className?: string; children: ReactNode }) {
  return (
    <Form
      label="Verify address"
      submit="Send the link again"
      saved="A new link is on its way."
      quiet
      className={className}
      send={() => api.post('/api/accounts/verify-email/resend')}
    >
      <p>{children}</p>
    </Form>
  )
}

/** Where only some domains may register, the server refuses an account until its address is verified. */
export function useMustVerify({ emailVerified }: User): boolean {
  const policy = useRead(api, '/api/accounts/policy', { enabled: !emailVerified }).data
  return !emailVerified && Boolean(policy?.domains.length)
}

export function VerifiedOnly({ user, children }: { user: User; children: ReactNode }) {
  if (!useMustVerify(user)) return children

  return (
    <VerifyForm className="card single">
      Verify your address first, by the link that was mailed to {user.email}. If the address is wrong,{' '}
      <Link href="/account">change it</Link>.
    </VerifyForm>
  )
}
