import { useRead } from '@firesteel/client/react'
import { useEffect } from 'react'
import { api, loadSession } from './api.ts'
import { useSession } from './session.ts'

/** Notices at once when the sign-in ends, or the account changes, somewhere else. */
export function useLiveSession(): void {
  const session = useSession()
  const { data } = useRead(api, '/api/accounts/session', { enabled: session.status === 'signed-in' })
  const differs =
    session.status === 'signed-in' && data && JSON.stringify(data.user) !== JSON.stringify(session.user)

  // The socket has the cookie that it opened with, and another tab may have signed in since. A plain call settles it.
  useEffect(() => {
    if (differs) void loadSession()
  }, [differs])
}

/** A sign-in ends after hours with no call, and sockets make none. So a page in use calls every five minutes. */
export function useKeepAlive(): void {
  const isSignedIn = useSession().status === 'signed-in'

  useEffect(() => {
    if (!isSignedIn) return
    const listening = new AbortController()
    let calledAt = Date.now()
    const call = () => {
      if (Date.now() - calledAt < 5 * 60_000) return
      calledAt = Date.now()
      void api.get('/api/accounts/me')
    }
    for (const input of ['keydown', 'pointerdown', 'wheel'])
      addEventListener(input, call, { signal: listening.signal })
    return () => listening.abort()
  }, [isSignedIn])
}
