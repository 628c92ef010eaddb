import type { DataOf } from '@firesteel/client'
import { useRead } from '@firesteel/client/react'
import type { App } from '../../app.ts'
import { api } from '../../web/api.ts'

type Policy = DataOf<App, 'GET', '/api/accounts/policy'>

/** Who may register, and what they are asked. It is set in feature.ts. */
export const usePolicy = () => useRead(api, '/api/accounts/policy', { live: false })

export function mayRegister({ registration, invited, domains }: Policy, hasInvitation = false): boolean {
  if (registration !== 'restricted') return registration === 'open'
  return domains.length > 0 || (invited && hasInvitation)
}

/** Says who may register, unless anyone may. */
export function RegistrationRule({ policy: { registration, invited, domains } }: { policy: Policy }) {
  if (registration === 'open') return null
  const needs = [...domains.map((domain) => `an address at ${domain}`), ...(invited ? ['an invitation'] : [])]
  if (registration === 'closed' || needs.length === 0) return 'Registration is closed.'
  return `To create an account, you need ${new Intl.ListFormat('en', { type: 'disjunction' }).format(needs)}.`
}
