import { useState } from 'react'
import { api, type User } from '../../web/api.ts'

export function SignOut({ user }: { user: User }) {
  const [failed, setFailed] = useState(false)

  async function signOut() {
    const result = await api.post('/api/accounts/logout')
    // Loading the page afresh leaves nothing of this account in memory for the next person.
    if (result.ok) location.assign('/')
    else setFailed(true)
  }

  return (
    <>
      {failed ? (
        <p className="field-error" role="alert">
          Still signed in. Try again.
        </p>
      ) : (
        <span>{user.name}</span>
      )}
      <button type="button" className="quiet" onClick={signOut}>
        Sign out
      </button>
    </>
  )
}
