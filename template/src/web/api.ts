import { createClient, type DataOf, resetWatches } from '@firesteel/client'
// Only the type: no server code reaches the browser.
import type { App } from '../app.ts'
import { type Session, setSession } from './session.ts'

/** The one way that pages call the server. Paths, inputs and replies are typed from the routes. */
export const api = createClient<App>({
  async fetch(url, init) {
    const response = await fetch(url, init)
    // A sign-in can end at any time. The shell then asks for another, and comes back to the same page.
    if (response.status === 401) enter({ status: 'signed-out' })
    return response
  },
})

let accountId: number | undefined

/** Nothing that was read for one account is shown to the next. */
function enter(session: Session): void {
  const id = session.status === 'signed-in' ? session.user.id : undefined
  if (id !== accountId) resetWatches(api)
  accountId = id
  setSession(session)
}

/** Asks the server who is signed in. */
export async function loadSession(): Promise<void> {
  const result = await api.get('/api/accounts/session')
  if (!result.ok) setSession({ status: 'unknown', message: result.error.message })
  else if (result.data.user) enter({ status: 'signed-in', user: result.data.user })
  else enter({ status: 'signed-out' })
}

/** The shell then asks for a new sign-in, and comes back to the same page. */
export async function signInAgain() {
  const result = await api.post('/api/accounts/logout')
  if (result.ok) enter({ status: 'signed-out' })
  return result
}

export type User = DataOf<App, 'GET', '/api/accounts/me'>
