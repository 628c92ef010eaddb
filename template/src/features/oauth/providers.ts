import { LaunchError } from 'firesteel'
import type { Config } from '../../config.ts'

export interface Provider {
  /** Its name in addresses. */
  id: string
  name: string
  issuer: string
  clientId: string
  clientSecret: string
}

export const GITHUB = 'https://github.com/login/oauth'

/** An issuer as it is given, and then with or without its last slash. Both name the same provider. */
export const issuerSpellings = (issuer: string): [given: string, other: string] => [
  issuer,
  issuer.endsWith('/') ? issuer.slice(0, -1) : `${issuer}/`,
]

/** Those that the settings turn on. Add a row for another. */
export function providersOf(config: Config): Provider[] {
  const rows: [id: string, name: string, issuer?: string, clientId?: string, clientSecret?: string][] = [
    ['google', 'Google', 'https://accounts.google.com', config.GOOGLE_CLIENT_ID, config.GOOGLE_CLIENT_SECRET],
    ['github', 'GitHub', GITHUB, config.GITHUB_CLIENT_ID, config.GITHUB_CLIENT_SECRET],
    [
      'oidc',
      config.OIDC_NAME ?? 'Single sign-on',
      config.OIDC_ISSUER,
      config.OIDC_CLIENT_ID,
      config.OIDC_CLIENT_SECRET,
    ],
  ]
  return rows.flatMap(([id, name, issuer, clientId, clientSecret]) => {
    if (!clientId && !clientSecret && (id !== 'oidc' || !issuer)) return []
    const fault = (setting: string, what: string) =>
      new LaunchError([`${id.toUpperCase()}_${setting} ${what}.`])
    if (!issuer || !clientId || !clientSecret) {
      const missing = !issuer ? 'ISSUER' : !clientId ? 'CLIENT_ID' : 'CLIENT_SECRET'
      throw fault(missing, `is missing, and signing in by ${name} needs it`)
    }
    if (!/^https:|^http:\/\/(localhost|127\.0\.0\.1)(:\d+)?(\/|$)/.test(issuer)) {
      throw fault('ISSUER', 'must begin with https://, unless it is on this machine')
    }
    return { id, name, issuer, clientId, clientSecret }
  })
}
