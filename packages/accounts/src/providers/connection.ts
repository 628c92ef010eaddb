import { hashSecret } from 'firesteel/secrets'
import * as oidc from 'openid-client'
import { askGitHub, claimsOf } from './claims.ts'
import { GITHUB, issuerSpellings, type Provider } from './providers.ts'
import type { Identity } from './queries.ts'

const TIMEOUT_SECONDS = 10

async function configure(
  { issuer, clientId, clientSecret }: Provider,
  isBasic: boolean,
): Promise<oidc.Configuration> {
  if (issuer === GITHUB) {
    const server = {
      issuer,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/access_token`,
    }
    return Object.assign(new oidc.Configuration(server, clientId, clientSecret), { timeout: TIMEOUT_SECONDS })
  }
  const authenticate: oidc.ClientAuth = (server, ...rest) => {
    const inBody = !isBasic && server.token_endpoint_auth_methods_supported?.includes('client_secret_post')
    return (inBody ? oidc.ClientSecretPost : oidc.ClientSecretBasic)(clientSecret)(server, ...rest)
  }
  const execute = issuer.startsWith('http:') ? [oidc.allowInsecureRequests] : []
  const discover = (at: string) =>
    oidc.discovery(new URL(at), clientId, undefined, authenticate, { execute, timeout: TIMEOUT_SECONDS })
  const [given, other] = issuerSpellings(issuer)
  return discover(given).catch((error) =>
    error.code === 'OAUTH_JSON_ATTRIBUTE_COMPARISON_FAILED' ? discover(other) : Promise.reject(error),
  )
}

/** RFC 6749, section 5.2. The code has not been used up by then. */
const refusesClient = (fault: { status?: number; error?: string; cause?: { status?: number } }): boolean =>
  (fault.status ?? fault.cause?.status) === 401 || fault.error === 'invalid_client'

/** The two halves of a visit to a provider. `secret` stays in the browser's cookie, and ties them together. */
export function connect(provider: Provider) {
  const isGitHub = provider.issuer === GITHUB
  let known: { client: oidc.Configuration; isBasic: boolean } | undefined
  const configuredAs = async (isBasic: boolean) => ({ client: await configure(provider, isBasic), isBasic })
  // At first use, so that a provider that is down does not keep the app from starting.
  const configured = async () => (known ??= await configuredAs(false))
  const derived = (name: string, secret: string) => hashSecret(`${name} ${provider.id} ${secret}`)

  /** A provider may offer two ways to send our secret, allow this client only one, and not say which. */
  async function redeem(returned: URL, checks: oidc.AuthorizationCodeGrantChecks) {
    const { client, isBasic } = await configured()
    try {
      return await oidc.authorizationCodeGrant(client, returned, checks)
    } catch (error) {
      if (isGitHub || !refusesClient(Object(error))) throw error
      const other = await configuredAs(!isBasic)
      const tokens = await oidc.authorizationCodeGrant(other.client, returned, checks)
      known = other
      return tokens
    }
  }

  return {
    ...provider,

    async addressFor(redirectUri: string, secret: string): Promise<string> {
      return oidc.buildAuthorizationUrl((await configured()).client, {
        redirect_uri: redirectUri,
        state: derived('state', secret),
        code_challenge: await oidc.calculatePKCECodeChallenge(derived('verifier', secret)),
        code_challenge_method: 'S256',
        ...(isGitHub
          ? { scope: 'user:email' }
          : { scope: 'openid email profile', nonce: derived('nonce', secret) }),
      }).href
    },

    /** It throws unless the provider sent this very browser back, with a code that it stands by. */
    async identify(redirectUri: string, query: string, secret: string): Promise<Identity> {
      const { client } = await configured()
      const returned = Object.assign(new URL(redirectUri), { search: query })
      const tokens = await redeem(returned, {
        expectedState: derived('state', secret),
        pkceCodeVerifier: derived('verifier', secret),
        ...(!isGitHub && { expectedNonce: derived('nonce', secret) }),
      })
      const claims = await (isGitHub ? askGitHub : claimsOf)(client, tokens)
      return {
        issuer: provider.issuer,
        subject: claims.sub,
        email: claims.email,
        emailVerified: claims.email_verified ?? false,
        name: claims.name,
      }
    },
  }
}
