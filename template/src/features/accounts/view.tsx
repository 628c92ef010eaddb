import { useRead } from '@firesteel/client/react'
import { useState } from 'react'
import { api } from '../../web/api.ts'
import type { PageProps } from '../../web/page.ts'
import { Parts, useParts } from '../../web/ui/parts.tsx'
import { ApiTokens } from './api-tokens.tsx'
import { ChangePassword } from './change-password.tsx'
import { DeleteAccount } from './delete-account.tsx'
import { Devices } from './devices.tsx'
import { ChangeAddress, Profile } from './profile.tsx'
import { SecurityEvents } from './security-events.tsx'
import { useMustVerify } from './verifying.tsx'

export default function AccountView({ user }: PageProps) {
  const accountParts = useParts((feature) => feature.accountParts)
  const mustVerify = useMustVerify(user)
  const canMail = useRead(api, '/api/accounts/mail', { live: false }).data?.available ?? true
  const hasPassword = useRead(api, '/api/accounts/password').data?.isSet ?? true
  // A new password may have revoked the tokens, so one that was just made is no longer shown.
  const [changes, setChanges] = useState(0)

  return (
    <>
      <p>
        Signed in as <strong>{user.name}</strong> ({user.email}).
      </p>
      <Profile user={user} />
      <ChangeAddress user={user} canMail={canMail} />
      <ChangePassword
        email={user.email}
        hasPassword={hasPassword}
        onChanged={() => setChanges(changes + 1)}
      />
      {!mustVerify && <Parts list={accountParts} props={{}} />}
      <Devices />
      <ApiTokens key={changes} />
      <SecurityEvents />
      <DeleteAccount hasPassword={hasPassword} />
    </>
  )
}
