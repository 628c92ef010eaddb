import { createClient, type DataOf } from '@firesteel/client'
// Only the type: no server code reaches the browser.
import type { App } from '../app.ts'
import { setSession } from './session.ts'

/** The one way that pages call the server. Paths, inputs and replies are typed from the routes. */
export const api = createClient<App>({
  async fetch(url, init) {
    const response = await fetch(url, init)
    // A sign-in can end at any time. The shell then asks for another, and comes back to the same page.
    if (response.status === 401) setSession({ status: 'signed-out' })
    return response
  },
})

/** Asks the server who is signed in. */
export async function loadSession(): Promise<void> {
  const result = await api.get('/api/accounts/session')
  if (!result.ok) setSession({ status: 'unknown', message: result.error.message })
  else if (result.data.user) setSession({ status: 'signed-in', user: result.data.user })
  else setSession({ status: 'signed-out' })
}

export type User = DataOf<App, 'GET', '/api/accounts/me'>
