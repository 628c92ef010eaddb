import { LaunchError } from 'firesteel'

export interface Provider {
  /** Its name in addresses. The redirect address is `APP_URL/oauth/<id>`. */
  id: string
  name: string
  issuer: string
  clientId: string
  clientSecret: string
}

/** A provider that is off while it has no client. `google` and `github` know their own names and issuers. */
export type ProviderSettings = Pick<Provider, 'id'> & {
  [Key in keyof Omit<Provider, 'id'>]?: string | undefined
}

export const GITHUB = 'https://github.com/login/oauth'

const KNOWN = new Map([
  ['google', { name: 'Google', issuer: 'https://accounts.google.com' }],
  ['github', { name: 'GitHub', issuer: GITHUB }],
])

/** An issuer as it is given, and then with or without its last slash. Both name the same provider. */
export const issuerSpellings = (issuer: string): [given: string, other: string] => [
  issuer,
  issuer.endsWith('/') ? issuer.slice(0, -1) : `${issuer}/`,
]

/** Those that are turned on. */
export function providersOf(rows: ProviderSettings[]): Provider[] {
  return rows.flatMap((row) => {
    if (!row.clientId && !row.clientSecret && !row.issuer) return []
    const known = KNOWN.get(row.id)
    const { id, name = known?.name ?? 'Single sign-on', issuer = known?.issuer, clientId, clientSecret } = row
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
