import type { PageProps } from '../../web/page.ts'
import { ApiTokens } from './api-tokens.tsx'
import { ChangePassword } from './change-password.tsx'
import { DeleteAccount } from './delete-account.tsx'
import './account.css'

export default function AccountView({ user }: PageProps) {
  return (
    <>
      <p>
        Signed in as <strong>{user.name}</strong> ({user.email}).
      </p>
      <ChangePassword email={user.email} />
      <ApiTokens />
      <DeleteAccount />
    </>
  )
}
