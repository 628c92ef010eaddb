import { navigate } from 'wouter/use-browser-location'
import { loadSession } from '../../web/api.ts'
import type { Outcome } from '../../web/ui/outcome.ts'

/** What a history entry holds on the way in. No link from another site can set it. */
export interface Onward {
  next?: string
  remember?: boolean
  /** It lets someone register where others cannot. */
  invitation?: { token: string; email: string }
}

export const fullAddress = (): string => location.pathname + location.search + location.hash

/** Every way in passes its result through this, which goes on to the second step if the account has one. */
export async function enter(result: Outcome<unknown>, onward: Onward): Promise<Outcome<unknown>> {
  if (result.ok) await loadSession()
  else if (result.error.error_code === 'SECOND_STEP') {
    navigate(String(result.error.metadata.page), { replace: true, state: { ...history.state, ...onward } })
  }
  return result
}
