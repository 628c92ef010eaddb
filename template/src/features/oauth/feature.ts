import { providers } from '@firesteel/accounts/providers'

/** Each is on once its settings are given. Add a row for another. */
export const oauthFeature = providers((config) => [
  { id: 'google', clientId: config.GOOGLE_CLIENT_ID, clientSecret: config.GOOGLE_CLIENT_SECRET },
  { id: 'github', clientId: config.GITHUB_CLIENT_ID, clientSecret: config.GITHUB_CLIENT_SECRET },
  {
    id: 'oidc',
    name: config.OIDC_NAME,
    issuer: config.OIDC_ISSUER,
    clientId: config.OIDC_CLIENT_ID,
    clientSecret: config.OIDC_CLIENT_SECRET,
  },
])
