export interface Feature {
  /** It is `src/features/<name>/` and `e2e/<name>.spec.ts` in the template. */
  readonly name: string
  readonly summary: string
  /** Whether a new app has it unless told otherwise. */
  readonly byDefault: boolean
  /** A package that Firesteel's own load for this feature alone, so that no file of the app names it. */
  readonly peer?: string
}

/**
 * The parts of the template that an app can do without. The generator, `firesteel add` and their tests all read
 * this list. A feature's wiring, settings and imports are found from the code, so they are not listed.
 */
export const features: readonly Feature[] = [
  { name: 'tasks', summary: 'a REST API with filters and live updates', byDefault: true },
  { name: 'files', summary: 'uploads and downloads', byDefault: true },
  { name: 'chat', summary: 'WebSocket rooms with history', byDefault: true },
  { name: 'teams', summary: 'members, roles and invitations, for shared resources', byDefault: false },
  {
    name: 'passkeys',
    summary: 'signing in with a passkey',
    byDefault: false,
    peer: '@simplewebauthn/server',
  },
  {
    name: 'oauth',
    summary: 'signing in by Google, GitHub or OpenID Connect',
    byDefault: false,
    peer: 'openid-client',
  },
  {
    name: 'two-factor',
    summary: 'authenticator codes and recovery codes',
    byDefault: false,
    peer: 'otpauth',
  },
  { name: 'telemetry', summary: 'traces and metrics, by OpenTelemetry', byDefault: false },
]

export const featureNames: readonly string[] = features.map(({ name }) => name)

export const defaultFeatures: readonly string[] = features.flatMap((each) =>
  each.byDefault ? each.name : [],
)

export const folderOf = (feature: string): string => `src/features/${feature}/`
